; 32-bit arithmetic wraps, and division truncates.
; Each pair is tried as arguments, and then in `main` as constants, which the JIT folds.
; ctvm: --entry add 2 -5
; ctvm: --entry add 2147483647 1
; ctvm: --entry sub 2 5
; ctvm: --entry sub -2147483648 1
; ctvm: --entry mul -6 7
; ctvm: --entry mul 65536 65536
; ctvm: --entry mul -2147483648 -1
; ctvm: --entry div -7 2
; ctvm: --entry div 7 -2
; ctvm: --entry div -2147483648 -1
; ctvm: --entry div -2147483648 2
; ctvm: --entry div 1 0
; ctvm: --entry div 0 0
; ctvm:
.cil 1

.method add(a, b)
    load_local a
    load_local b
    add
    ret

.method sub(a, b)
    load_local a
    load_local b
    sub
    ret

.method mul(a, b)
    load_local a
    load_local b
    mul
    ret

.method div(a, b)
    load_local a
    load_local b
    div
    ret

.method main()
    ldc_i4 2
    ldc_i4 -5
    add
    print_int  ; -3
    ldc_i4 2147483647
    ldc_i4 1
    add
    print_int  ; -2147483648
    ldc_i4 2
    ldc_i4 5
    sub
    print_int  ; -3
    ldc_i4 -2147483648
    ldc_i4 1
    sub
    print_int  ; 2147483647
    ldc_i4 -6
    ldc_i4 7
    mul
    print_int  ; -42
    ldc_i4 65536
    ldc_i4 65536
    mul
    print_int  ; 0
    ldc_i4 -2147483648
    ldc_i4 -1
    mul
    print_int  ; -2147483648
    ldc_i4 -7
    ldc_i4 2
    div
    print_int  ; -3
    ldc_i4 7
    ldc_i4 -2
    div
    print_int  ; -3
    ldc_i4 -2147483648
    ldc_i4 -1
    div
    print_int  ; -2147483648
    ldc_i4 -2147483648
    ldc_i4 2
    div
    print_int  ; -1073741824
    ret

.end
