; A method cannot reach its caller's operands.
; ctvm:
; $ ctas --strip underflow.s | ctvm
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
    ldc_i4 1
    add
    ret
.end
