; An operand of the wrong kind, a missing one and one too many.
.cil 2
.method main()
    ldc_i4
    ldc_i4 one
    ldc_bool 1
    ldc_str bare
    ldc_str 5
    load_local "a"
    jmp 4
    call 0
    add 1
.end
