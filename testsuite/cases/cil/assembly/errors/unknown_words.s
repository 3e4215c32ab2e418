; Near names are suggested, and every line is tried.
.cil 2
.method main()
    .locl a
    prnt_int
    I_LDC_I5 1
    teleport
    42
.cil 2
    ret
.end
