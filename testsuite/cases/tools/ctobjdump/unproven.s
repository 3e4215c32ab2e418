; Code that `ctvm` refuses can be looked at. No edge leads off the end of a method.
; $ ctas unproven.s -o unproven.cil
; $ ctobjdump -d --cfg unproven.cil
; $ ctobjdump --json --cfg unproven.cil | tr -d ' \n'; echo
; $ ctdis unproven.cil
.cil 2 unverified
.method main()
    jz next
next:
    .bytes "ee"
    load_local 3
.method empty()
.end
