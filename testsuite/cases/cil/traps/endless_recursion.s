; Runaway recursion, with the default stack.
; ctvm:
; $ ctas --strip endless_recursion.s | ctvm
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
    call fail
    ret
.end
