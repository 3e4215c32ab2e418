; The index is one past the last local.
; ctvm:
; $ ctas --strip invalid_load.s | ctvm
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
    .local only
    load_local 1
    ret
.end
