; Each kind of number, just out of its range.
.cil 2
.method main()
    ldc_i4 2147483648
    ldc_i4 -2147483649
    ldc_i64 9223372036854775808
    load_local 65536
    call @-1
    ldc_i4 0x10
.end
