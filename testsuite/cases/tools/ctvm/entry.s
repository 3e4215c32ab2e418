; `--entry` reads arguments by their types, and prints the result.
; ctvm: --entry Math.negate -5
; ctvm: 7 --entry Math.negate
; ctvm: --entry wide 4294967296
; ctvm: --entry flag true
; ctvm: --entry text
; ctvm: --entry nothing
; ctvm: --entry Math.negate
; ctvm: --entry Math.negate 1 2
; ctvm: --entry Math.negate 2147483648
; ctvm: --entry wide x
; ctvm: --entry flag 2
; ctvm: --entry negate 1
; ctvm:
.cil 2
.method Math.negate(n) -> any
    ldc_i4 0
    load_local n
    sub
    ret
.method wide(items: array, n: i64) -> i64
    load_local n
    ret
.method flag(b: bool) -> bool
    load_local b
    ret
.method text() -> any
    ldc_str "words"
    ret
.method nothing()
    ret
.end
