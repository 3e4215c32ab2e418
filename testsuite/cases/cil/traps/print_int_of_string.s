; `print_int` takes no string.
; ctvm:
; $ ctas --strip print_int_of_string.s | ctvm
.cil 1
.file "story.ct"
.method main()
    .line 1 "print(\"before\");"
    ldc_str "before"
    print_const
    .line 2 "fail();"
    ldc_i4 5
    call fail
    ret
.method fail()
    .line 7 "the faulty line"
    ldc_str "7"
    print_int
    ret
.end
