; `.file`, `.line` and `.inlined` become the frames of a trace, and come back from `ctdis`.
; ctvm:
; $ ctdis debug_lines.cil
; $ ctobjdump -S debug_lines.cil
.cil 1
.file "top.ct"
.method main()
    .line 3
    ldc_i4 1
    .inlined 10 outer at 4 "outer();"
.file "lib.ct"
    .inlined 20 "inner one" at 8 "return\tinner();" within 10
    .line 12 "1 ÷ 0" within 20
    ldc_i4 0
    div
    ret
.end
