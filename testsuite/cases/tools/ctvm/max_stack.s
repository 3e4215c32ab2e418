; The depths are far from the limits, since the engines' frames differ in size.
; ctvm: --entry depth 100 --max-stack 1M
; ctvm: --entry depth 1000000 --max-stack 1M
; ctvm: --entry depth 1000000 --max-stack 512M
; ctvm: --entry depth 1 --max-stack 1.5M
.cil 1
.method depth(n)
    load_local n
    jz bottom
    load_local n
    ldc_i4 1
    sub
    call depth
    ldc_i4 1
    add
    ret
bottom:
    ldc_i4 0
    ret
.end
