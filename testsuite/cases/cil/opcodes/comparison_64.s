; 64-bit comparisons are signed, and look at every bit.
; Each pair is tried as arguments, and then in `main` as constants, which the JIT folds.
; ctvm: --entry eq_i64 -9223372036854775808 9223372036854775807
; ctvm: --entry eq_i64 5 5
; ctvm: --entry eq_i64 4294967296 0
; ctvm: --entry ne_i64 -9223372036854775808 9223372036854775807
; ctvm: --entry ne_i64 5 5
; ctvm: --entry ne_i64 4294967296 0
; ctvm: --entry lt_i64 -9223372036854775808 9223372036854775807
; ctvm: --entry lt_i64 5 5
; ctvm: --entry lt_i64 4294967296 0
; ctvm: --entry le_i64 -9223372036854775808 9223372036854775807
; ctvm: --entry le_i64 5 5
; ctvm: --entry le_i64 4294967296 0
; ctvm: --entry gt_i64 -9223372036854775808 9223372036854775807
; ctvm: --entry gt_i64 5 5
; ctvm: --entry gt_i64 4294967296 0
; ctvm: --entry ge_i64 -9223372036854775808 9223372036854775807
; ctvm: --entry ge_i64 5 5
; ctvm: --entry ge_i64 4294967296 0
; ctvm:
.cil 2

.method eq_i64(a: i64, b: i64) -> bool
    load_local a
    load_local b
    eq_i64
    ret

.method ne_i64(a: i64, b: i64) -> bool
    load_local a
    load_local b
    ne_i64
    ret

.method lt_i64(a: i64, b: i64) -> bool
    load_local a
    load_local b
    lt_i64
    ret

.method le_i64(a: i64, b: i64) -> bool
    load_local a
    load_local b
    le_i64
    ret

.method gt_i64(a: i64, b: i64) -> bool
    load_local a
    load_local b
    gt_i64
    ret

.method ge_i64(a: i64, b: i64) -> bool
    load_local a
    load_local b
    ge_i64
    ret

.method main()
    ldc_i64 -9223372036854775808
    ldc_i64 9223372036854775807
    eq_i64
    print_int  ; 0
    ldc_i64 5
    ldc_i64 5
    eq_i64
    print_int  ; 1
    ldc_i64 4294967296
    ldc_i64 0
    eq_i64
    print_int  ; 0
    ldc_i64 -9223372036854775808
    ldc_i64 9223372036854775807
    ne_i64
    print_int  ; 1
    ldc_i64 5
    ldc_i64 5
    ne_i64
    print_int  ; 0
    ldc_i64 4294967296
    ldc_i64 0
    ne_i64
    print_int  ; 1
    ldc_i64 -9223372036854775808
    ldc_i64 9223372036854775807
    lt_i64
    print_int  ; 1
    ldc_i64 5
    ldc_i64 5
    lt_i64
    print_int  ; 0
    ldc_i64 4294967296
    ldc_i64 0
    lt_i64
    print_int  ; 0
    ldc_i64 -9223372036854775808
    ldc_i64 9223372036854775807
    le_i64
    print_int  ; 1
    ldc_i64 5
    ldc_i64 5
    le_i64
    print_int  ; 1
    ldc_i64 4294967296
    ldc_i64 0
    le_i64
    print_int  ; 0
    ldc_i64 -9223372036854775808
    ldc_i64 9223372036854775807
    gt_i64
    print_int  ; 0
    ldc_i64 5
    ldc_i64 5
    gt_i64
    print_int  ; 0
    ldc_i64 4294967296
    ldc_i64 0
    gt_i64
    print_int  ; 1
    ldc_i64 -9223372036854775808
    ldc_i64 9223372036854775807
    ge_i64
    print_int  ; 0
    ldc_i64 5
    ldc_i64 5
    ge_i64
    print_int  ; 1
    ldc_i64 4294967296
    ldc_i64 0
    ge_i64
    print_int  ; 1
    ret

.end
