; 64-bit arithmetic wraps, and a remainder has the sign of the dividend.
; Each pair is tried as arguments, and then in `main` as constants, which the JIT folds.
; ctvm: --entry add_i64 2147483647 1
; ctvm: --entry add_i64 9223372036854775807 1
; ctvm: --entry sub_i64 2 5
; ctvm: --entry sub_i64 -9223372036854775808 1
; ctvm: --entry mul_i64 -6 7
; ctvm: --entry mul_i64 4294967296 4294967296
; ctvm: --entry div_i64 -7 2
; ctvm: --entry div_i64 -9223372036854775808 -1
; ctvm: --entry div_i64 1 0
; ctvm: --entry rem_i64 -7 2
; ctvm: --entry rem_i64 7 -2
; ctvm: --entry rem_i64 -9223372036854775808 -1
; ctvm: --entry rem_i64 1 0
; ctvm: --entry pow_i64 0 0
; ctvm: --entry pow_i64 -3 3
; ctvm: --entry pow_i64 2 63
; ctvm: --entry pow_i64 2 64
; ctvm: --entry pow_i64 -1 9223372036854775807
; ctvm: --entry pow_i64 1 -1
; ctvm: --entry and_i64 12 10
; ctvm: --entry and_i64 -1 -9223372036854775808
; ctvm: --entry or_i64 12 10
; ctvm: --entry or_i64 9223372036854775807 -9223372036854775808
; ctvm:
.cil 2

.method add_i64(a: i64, b: i64) -> i64
    load_local a
    load_local b
    add_i64
    ret

.method sub_i64(a: i64, b: i64) -> i64
    load_local a
    load_local b
    sub_i64
    ret

.method mul_i64(a: i64, b: i64) -> i64
    load_local a
    load_local b
    mul_i64
    ret

.method div_i64(a: i64, b: i64) -> i64
    load_local a
    load_local b
    div_i64
    ret

.method rem_i64(a: i64, b: i64) -> i64
    load_local a
    load_local b
    rem_i64
    ret

.method pow_i64(a: i64, b: i64) -> i64
    load_local a
    load_local b
    pow_i64
    ret

.method and_i64(a: i64, b: i64) -> i64
    load_local a
    load_local b
    and_i64
    ret

.method or_i64(a: i64, b: i64) -> i64
    load_local a
    load_local b
    or_i64
    ret

.method show(n: i64)
    load_local n
    call_host write_i64
    ldc_str ""
    print_const
    ret

.method main()
    ldc_i64 2147483647
    ldc_i64 1
    add_i64
    call show  ; 2147483648
    ldc_i64 9223372036854775807
    ldc_i64 1
    add_i64
    call show  ; -9223372036854775808
    ldc_i64 2
    ldc_i64 5
    sub_i64
    call show  ; -3
    ldc_i64 -9223372036854775808
    ldc_i64 1
    sub_i64
    call show  ; 9223372036854775807
    ldc_i64 -6
    ldc_i64 7
    mul_i64
    call show  ; -42
    ldc_i64 4294967296
    ldc_i64 4294967296
    mul_i64
    call show  ; 0
    ldc_i64 -7
    ldc_i64 2
    div_i64
    call show  ; -3
    ldc_i64 -9223372036854775808
    ldc_i64 -1
    div_i64
    call show  ; -9223372036854775808
    ldc_i64 -7
    ldc_i64 2
    rem_i64
    call show  ; -1
    ldc_i64 7
    ldc_i64 -2
    rem_i64
    call show  ; 1
    ldc_i64 -9223372036854775808
    ldc_i64 -1
    rem_i64
    call show  ; 0
    ldc_i64 0
    ldc_i64 0
    pow_i64
    call show  ; 1
    ldc_i64 -3
    ldc_i64 3
    pow_i64
    call show  ; -27
    ldc_i64 2
    ldc_i64 63
    pow_i64
    call show  ; -9223372036854775808
    ldc_i64 2
    ldc_i64 64
    pow_i64
    call show  ; 0
    ldc_i64 -1
    ldc_i64 9223372036854775807
    pow_i64
    call show  ; -1
    ldc_i64 12
    ldc_i64 10
    and_i64
    call show  ; 8
    ldc_i64 -1
    ldc_i64 -9223372036854775808
    and_i64
    call show  ; -9223372036854775808
    ldc_i64 12
    ldc_i64 10
    or_i64
    call show  ; 14
    ldc_i64 9223372036854775807
    ldc_i64 -9223372036854775808
    or_i64
    call show  ; -1
    ret

.end
