; Without a declared result, the stack must be empty.
; $ ctas unwanted_result.s -o unwanted_result.cil && ctvm unwanted_result.cil
.cil 2 unverified
.method main()
    ldc_i4 0
    ret
.end
