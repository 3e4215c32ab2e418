; `pop` belongs to version 2, so here its byte is no opcode.
; ctvm:
; $ ctas --strip invalid_instruction.s | ctvm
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
    .bytes "08"
    ret
.end
