; A declared result must be given.
; $ ctas missing_result.s -o missing_result.cil && ctvm missing_result.cil
.cil 2 unverified
.method main() -> any
    ret
.end
