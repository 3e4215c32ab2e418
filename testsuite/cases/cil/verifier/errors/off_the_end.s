; A branch can fall through.
; $ ctas off_the_end.s -o off_the_end.cil && ctvm off_the_end.cil
.cil 2 unverified
.method main()
again:
    ldc_i4 0
    jz again
.end
