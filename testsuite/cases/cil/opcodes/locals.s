; Locals start as the zero of their type on every call, and both widths of index reach them.
.cil 2
.method main()
    call fresh
    call fresh
    ret
.method fresh()
    .local a: any, b: bool, c: i64, d: array
    load_local a
    print_int
    load_local_w b
    print_int
    load_local c
    load_local d
    array_len
    or_i64
    call_host write_i64
    ldc_str ""
    print_const
    ldc_str "set"
    store_local_w a
    ldc_bool true
    store_local b
    ldc_i64 9
    store_local c
    load_local 0
    print_const
    ret
.end
