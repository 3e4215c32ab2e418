; Code that cannot be reached is not checked, values may lie below a result, and a `bool` is an `any`.
.cil 2
.method main()
    call f
    print_int
    ret
    add
    call_host missing
    .bytes "ff"
.method f() -> any
    ldc_empty
    ldc_bool true
    ret
.end
