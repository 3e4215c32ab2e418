; `fmax` and `fmin` pass over a NaN, in either place.
; ctvm: --entry greater 1 2.5
; ctvm: --entry greater nan 1
; ctvm: --entry greater 1 nan
; ctvm: --entry lesser 1 2.5
; ctvm: --entry lesser nan 1
; ctvm: --entry lesser 1 nan
; ctvm: --entry lesser nan nan
.cil 2
.method greater(a: f64, b: f64) -> f64
    load_local a
    load_local b
    call_host fmax
    ret
.method lesser(a: f64, b: f64) -> f64
    load_local a
    load_local b
    call_host fmin
    ret
.end
