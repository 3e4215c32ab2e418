; A plain `main` wins over a qualified one. Arguments that it does not get are 0.
; ctvm:
; ctvm: 3 -4
; ctvm: 1 2 3
; ctvm: --entry main 3
; ctvm: --entry main 3 4
; $ sed 's/method main/method B.main/' main.s | ctas | ctvm
.cil 1
.method A.main()
    ldc_i4 99
    ret
.method main(a, b)
    load_local b
    print_int
    load_local a
    ret
.end
