; `.const`, `@`, `index`, `.gap`, `.bytes` and `.section` place everything by hand.
; ctvm:
; $ ctobjdump layout.cil
; $ ctdis layout.cil
.cil 1
.const "unused"
.const "domain"
.const "unused"
.gap
    .bytes "de ad"
.method helper() index 1
    ldc_str @7
    print_const
    .bytes "01 2a000000 04"
    ret
.method @9() index 0
    call @1
    call helper
    ret
.section "note"
    .bytes "6869"
    .bytes "21"
.section 4294967295
.end
