; A store is checked like a load.
; ctvm:
; $ ctas --strip invalid_store.s | ctvm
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
    store_local 255
    ret
.end
