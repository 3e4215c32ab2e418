; A method without code has no line either.
; ctvm:
; $ ctas --strip empty_method.s | ctvm
.cil 1 unverified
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
.method next()
    ret
.end
