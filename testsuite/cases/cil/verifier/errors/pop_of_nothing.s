; `pop` takes any type, but needs one.
; $ ctas pop_of_nothing.s -o pop_of_nothing.cil && ctvm pop_of_nothing.cil
.cil 2 unverified
.method main()
    pop
    ret
.end
