; Mnemonics in capitals, escapes, quoted names, and labels that belong to their method.
; ctvm:
; $ ctdis spelling.cil

.cil 1 ; a comment may end any line
.method main()
    I_JMP start
start: I_LDC_STR "a\tb \"c\" \\ \u{e9};"
    PRINT_CONST
    call "two words"
    Ret
.method "two words"()
    jmp start
start:
also:
    ldc_i4 -0
    print_int
    ret
.end
; Comments may follow.
