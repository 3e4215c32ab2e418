; In version 1, code that the verifier cannot prove is only warned about.
.cil 1
.method main()
    ldc_i4 1
    jz never
    ldc_str "ran"
    print_const
    ret
never:
    add
    ret
.end
