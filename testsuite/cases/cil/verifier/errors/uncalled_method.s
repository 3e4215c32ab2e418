; Every method is verified before anything runs.
; $ ctas uncalled_method.s -o uncalled_method.cil && ctvm uncalled_method.cil
.cil 2 unverified
.method main()
    ldc_str "never"
    print_const
    ret
.method unused()
    add
    ret
.end
