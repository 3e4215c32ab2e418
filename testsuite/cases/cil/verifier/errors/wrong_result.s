; The result has another type than declared.
; $ ctas wrong_result.s -o wrong_result.cil && ctvm wrong_result.cil
.cil 2 unverified
.method main() -> i64
    ldc_i4 0
    ret
.end
