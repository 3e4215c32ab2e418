; The operand stack counts towards the limit too.
; ctvm: --max-stack 64K
; $ ctas --strip endless_pushing.s | ctvm --max-stack 64K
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
again:
    ldc_i4 1
    jmp again
.end
