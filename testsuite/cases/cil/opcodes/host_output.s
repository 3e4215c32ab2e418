; No host function ends the line, and the two streams stay in order when they are one.
; ctvm:
; $ ctvm host_output.cil 2>&1
.cil 2
.method main()
    ldc_str "a"
    call_host write
    ldc_str "b"
    call_host error
    ldc_i4 -1
    call_host write
    ldc_i4 -2
    call_host error
    ldc_i64 9223372036854775807
    call_host write_i64
    ldc_i64 -9223372036854775808
    call_host error_i64
    ldc_str "\n"
    call_host write
    ldc_str "\n"
    call_host error
    ret
.end
