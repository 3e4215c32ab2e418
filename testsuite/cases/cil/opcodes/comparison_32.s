; 32-bit comparisons are signed.
; Each pair is tried as arguments, and then in `main` as constants, which the JIT folds.
; ctvm: --entry lt -2147483648 2147483647
; ctvm: --entry lt 3 3
; ctvm: --entry lt 0 -1
; ctvm: --entry le -2147483648 2147483647
; ctvm: --entry le 3 3
; ctvm: --entry le 0 -1
; ctvm: --entry eq -1 -1
; ctvm: --entry eq -2147483648 0
; ctvm:
.cil 1

.method lt(a, b)
    load_local a
    load_local b
    lt
    ret

.method le(a, b)
    load_local a
    load_local b
    le
    ret

.method eq(a, b)
    load_local a
    load_local b
    eq
    ret

.method main()
    ldc_i4 -2147483648
    ldc_i4 2147483647
    lt
    print_int  ; 1
    ldc_i4 3
    ldc_i4 3
    lt
    print_int  ; 0
    ldc_i4 0
    ldc_i4 -1
    lt
    print_int  ; 0
    ldc_i4 -2147483648
    ldc_i4 2147483647
    le
    print_int  ; 1
    ldc_i4 3
    ldc_i4 3
    le
    print_int  ; 1
    ldc_i4 0
    ldc_i4 -1
    le
    print_int  ; 0
    ldc_i4 -1
    ldc_i4 -1
    eq
    print_int  ; 1
    ldc_i4 -2147483648
    ldc_i4 0
    eq
    print_int  ; 0
    ret

.end
