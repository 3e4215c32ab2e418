; Control does not fall into the next method.
; ctvm:
; $ ctas --strip off_the_end.s | ctvm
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
    nop
.method next()
    ldc_str "never"
    print_const
    ret
.end
