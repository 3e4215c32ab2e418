; Each view alone, the default, and two together.
; $ ctas views.s -o views.cil
; $ ctobjdump views.cil
; $ ctobjdump -f views.cil
; $ ctobjdump -t views.cil
; $ ctobjdump -s views.cil
; $ ctobjdump -d views.cil
; $ ctobjdump -S views.cil
; $ ctobjdump --cfg views.cil
; $ ctobjdump --constants --header views.cil
; $ ctobjdump -dS views.cil -o both && ctobjdump --source views.cil | cmp - both && echo same
.cil 2
.file "count.lil"
.method main()
    .line 1 "count(2)"
    ldc_i64 2
    call count
    pop
    ret
.method count(n: i64) -> bool
    .local more: bool
again:
    .line 4 "say()"
    ldc_str "\"a\" & b\n"
    call_host write
    .line 5 "repeat while --n"
    load_local n
    ldc_i64 -1
    add_i64
    store_local n
    load_local n
    ldc_i64 0
    gt_i64
    jnz again
    .line 6 "return true"
    ldc_bool true
    ret
.end
