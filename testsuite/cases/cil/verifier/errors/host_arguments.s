; A host function has types too. A deep stack is shown from the top.
; $ ctas host_arguments.s -o host_arguments.cil && ctvm host_arguments.cil
.cil 2 unverified
.method main()
    ldc_i4 0
    ldc_i4 0
    ldc_i4 0
    ldc_i4 0
    ldc_i4 0
    ldc_i4 0
    ldc_i4 0
    ldc_i4 0
    ldc_i4 0
    call_host write_i64
    ret
.end
