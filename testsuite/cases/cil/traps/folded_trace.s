; Calls that repeat are shown once, with a count.
; ctvm: 1000
.cil 1
.method main(n)
    load_local n
    call down
    ret
.method down(n)
    load_local n
    jz fail
    load_local n
    ldc_i4 1
    sub
    call down
    ret
fail:
    ldc_i4 1
    load_local n
    div
    ret
.end
