; A label or a local belongs to one method.
.cil 2
.method main()
    .local total
    load_local totla
    load_local other
    jmp finsh
    jmp elsewhere
    call helpr
finish:
    ret
.method helper(other)
elsewhere:
    ret
.end
