; Arguments arrive in order and by value. Only the top of the callee's stack comes back.
; ctvm:
; ctvm: --entry depth 100000
.cil 1
.method main()
    .local kept
    ldc_i4 10
    store_local kept
    ldc_str "below"
    load_local kept
    ldc_i4 3
    call minus
    print_int
    print_const
    load_local kept
    print_int
    ret
.method minus(a, b)
    ldc_str "dropped"
    load_local a
    load_local b
    sub
    store_local a
    load_local a
    ret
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
