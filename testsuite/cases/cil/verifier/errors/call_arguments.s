; The arguments are in the wrong order.
; $ ctas call_arguments.s -o call_arguments.cil && ctvm call_arguments.cil
.cil 2 unverified
.method main()
    ldc_empty
    ldc_i64 1
    call f
    ret
.method f(n: i64, items: array)
    ret
.end
