; The two paths bring different types.
; $ ctas join_types.s -o join_types.cil && ctvm join_types.cil
.cil 2 unverified
.method main(a)
    ldc_i64 1
    load_local a
    jz join
    pop
    ldc_empty
join:
    pop
    ret
.end
