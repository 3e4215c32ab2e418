; A failure is still there when every operand is a constant and the result is unused.
; ctvm: --entry small
; ctvm: --entry quotient
; ctvm: --entry remainder
; ctvm: --entry power
.cil 2
.method small()
    ldc_i4 1
    ldc_i4 0
    div
    pop
    ret
.method quotient()
    ldc_i64 1
    ldc_i64 0
    div_i64
    pop
    ret
.method remainder()
    ldc_i64 0
    ldc_i64 0
    rem_i64
    pop
    ret
.method power()
    ldc_i64 2
    ldc_i64 -3
    pow_i64
    pop
    ret
.end
