; The truth tables.
; Each pair is tried as arguments, and then in `main` as constants, which the JIT folds.
; ctvm: --entry and_bool false false
; ctvm: --entry and_bool false true
; ctvm: --entry and_bool true false
; ctvm: --entry and_bool true true
; ctvm: --entry or_bool false false
; ctvm: --entry or_bool false true
; ctvm: --entry or_bool true false
; ctvm: --entry or_bool true true
; ctvm:
.cil 2

.method and_bool(a: bool, b: bool) -> bool
    load_local a
    load_local b
    and_bool
    ret

.method or_bool(a: bool, b: bool) -> bool
    load_local a
    load_local b
    or_bool
    ret

.method main()
    ldc_bool false
    ldc_bool false
    and_bool
    print_int  ; 0
    ldc_bool false
    ldc_bool true
    and_bool
    print_int  ; 0
    ldc_bool true
    ldc_bool false
    and_bool
    print_int  ; 0
    ldc_bool true
    ldc_bool true
    and_bool
    print_int  ; 1
    ldc_bool false
    ldc_bool false
    or_bool
    print_int  ; 0
    ldc_bool false
    ldc_bool true
    or_bool
    print_int  ; 1
    ldc_bool true
    ldc_bool false
    or_bool
    print_int  ; 1
    ldc_bool true
    ldc_bool true
    or_bool
    print_int  ; 1
    ret

.end
