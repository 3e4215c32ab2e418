; An operand is missing.
; $ ctas underflow.s -o underflow.cil && ctvm underflow.cil
.cil 2 unverified
.method main()
    ldc_i4 1
    add
    ret
.end
