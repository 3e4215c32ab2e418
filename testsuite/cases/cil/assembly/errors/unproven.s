; In version 2, a fault that the verifier finds is an error at its line.
.cil 2
.method main()
    ldc_i64 1
    print_int
    ret
.end
