; A near name is suggested.
; $ ctas unknown_host.s -o unknown_host.cil && ctvm unknown_host.cil
.cil 2 unverified
.method main()
    call_host read_i32
    ret
.end
