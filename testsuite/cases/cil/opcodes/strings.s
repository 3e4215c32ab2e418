; Strings compare by text, are never zero, and are an error in arithmetic on either side.
; ctvm:
; ctvm: --entry add
; ctvm: --entry sub
; ctvm: --entry mul
; ctvm: --entry div
; ctvm: --entry lt
; ctvm: --entry le
.cil 1
.method main()
    ldc_str "pear"
    ldc_str "pear"
    eq
    print_int
    ldc_str "pear"
    ldc_str "plum"
    eq
    print_int
    ldc_str "0"
    ldc_i4 0
    eq
    print_int
    ldc_str ""
    jz out
    ldc_str "nonzero"
    print_const
out:
    ret
.method add()
    ldc_i4 1
    ldc_str "1"
    add
    ret
.method sub()
    ldc_str "1"
    ldc_i4 0
    sub
    ret
.method mul()
    ldc_i4 1
    ldc_str "1"
    mul
    ret
.method div()
    ldc_str "1"
    ldc_i4 0
    div
    ret
.method lt()
    ldc_i4 1
    ldc_str "1"
    lt
    ret
.method le()
    ldc_str "1"
    ldc_i4 0
    le
    ret
.end
