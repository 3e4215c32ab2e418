; A count of the width or more shifts every bit out. It comes as an argument, so nothing is folded.
; ctvm: -8 1
; ctvm: -8 32
; ctvm: -8 64
; ctvm: -8 -1
.cil 2
.method main(value: i64, count: i64)
    load_local value
    i64_to_i32
    load_local count
    i64_to_i32
    shl_i32
    i32_to_i64
    call show
    load_local value
    i64_to_i32
    load_local count
    i64_to_i32
    shr_i32
    i32_to_i64
    call show
    load_local value
    i64_to_i32
    load_local count
    i64_to_i32
    ushr_i32
    i32_to_i64
    call show
    load_local value
    load_local count
    shl_i64
    call show
    load_local value
    load_local count
    shr_i64
    call show
    load_local value
    load_local count
    ushr_i64
    call show
    ret
.method show(result: i64)
    load_local result
    call_host write_i64
    ldc_str "\n"
    call_host write
    ret
.end
