; A fault in the method table is shown at its `.method`.
.cil 2
.method main()
    ret
.method @5()
    ret
.end
