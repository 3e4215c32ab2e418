; `--strip` drops the debug lines and nothing else.
; $ ctas strip.s | ctobjdump -f
; $ ctas --strip strip.s -o stripped.cil && ctdis stripped.cil -o stripped.s && cat stripped.s
; $ ctas strip.s | ctdis | ctas --strip | cmp - stripped.cil && echo same
.cil 2
.file "secret.lil"
.method main()
    .line 1 "secret"
    ret
.section "note"
    .bytes "01"
.end
