; The index is one past the last local.
; $ ctas invalid_local.s -o invalid_local.cil && ctvm invalid_local.cil
.cil 2 unverified
.method main(a)
    load_local_w 1
    ret
.end
