; The trace names the line of each call.
; ctvm:
; $ ctas --strip division_by_zero.s | ctvm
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
    ldc_i4 1
    ldc_i4 0
    div
    ret
.end
