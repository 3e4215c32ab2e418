; A fault that the loader finds is shown at its line, even with `unverified`.
.cil 1 unverified
.method main()
    call @1
    ret
.end
