; ctvm: --entry apply true 20
; ctvm: --entry apply false 20
; ctvm: --entry call_null
.cil 2
.type Step = fn(i64) -> i64

.method double(n: i64) -> i64
    load_local n
    ldc_i64 1
    shl_i64
    ret

.method invert(n: i64) -> i64
    load_local n
    ldc_i64 -1
    xor_i64
    ret

.method apply(doubles: bool, n: i64) -> i64
    load_local doubles
    ldc_method double as Step
    ldc_method invert as Step
    select
    load_local n
    call_ref Step
    ret

.method call_null() -> i64
    ldc_null Step
    ldc_i64 0
    call_ref Step
    ret
.end
