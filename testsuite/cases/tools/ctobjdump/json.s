; The same views as JSON.
; $ ctas json.s -o json.cil
; $ ctobjdump --json json.cil
; $ ctobjdump --json -S --cfg json.cil
; $ ctobjdump --json -d json.cil | tr -d ' \n'; echo
.cil 1
.file "a.ct"
.method main(n)
    load_local n
    .line 2 "if (n)"
    jz out
out:
    ret
.end
