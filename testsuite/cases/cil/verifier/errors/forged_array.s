; An integer cannot pass for an array.
; $ ctas forged_array.s -o forged_array.cil && ctvm forged_array.cil
.cil 2 unverified
.method main()
    ldc_i64 4096
    ldc_i64 0
    array_get
    ret
.end
