; Each kind of constant, `nop`, `pop`, both prints, and a `bool` as an integer of either width.
.cil 2
.method main()
    nop
    ldc_i4 -2147483648
    print_int
    ldc_i4 2147483647
    print_const
    ldc_str "naïve"
    print_const
    ldc_bool true
    print_int
    ldc_bool false
    print_const
    ldc_bool true
    ldc_i4 41
    add
    print_int
    ldc_i4 7
    ldc_empty
    pop
    ldc_i64 8
    pop
    print_int
    ldc_bool true
    bool_to_i64
    ldc_i64 4294967296
    add_i64
    call_host write_i64
    ldc_str ""
    print_const
    ret
.end
