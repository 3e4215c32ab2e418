; Positions in the limb registers wrap, and a division by zero changes nothing.
; ctvm: --entry pair 15 15
; ctvm: --entry pair 15 0
; ctvm: --entry pair 35 4
; ctvm: --entry pair 2 -- -13
; ctvm: --entry divide 5 0
; ctvm: --entry divide 5 4
; ctvm: --entry divide 0 0
.cil 2

; Sets two registers to 7 and 8, and reads one.
.method pair(to: i32, from: i32) -> i64
    load_local to
    ldc_i64 7
    ldc_i64 8
    call_host limbs_set
    load_local from
    call_host limb_get
    ret

; Divides 2^64 + 1, and reads a register.
.method divide(divisor: i64, from: i32) -> i64
    ldc_i32 0
    ldc_i64 1
    ldc_i64 1
    call_host limbs_set
    ldc_i32 4
    load_local divisor
    ldc_i64 0
    call_host limbs_set
    call_host limbs_divide
    load_local from
    call_host limb_get
    ret

.end
