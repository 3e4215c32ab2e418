; Each turn leaves one more value.
; $ ctas growing_loop.s -o growing_loop.cil && ctvm growing_loop.cil
.cil 2 unverified
.method main()
again:
    ldc_i4 1
    jmp again
.end
