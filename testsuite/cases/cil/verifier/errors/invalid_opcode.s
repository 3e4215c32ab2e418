; 0xff is no opcode of any version.
; $ ctas invalid_opcode.s -o invalid_opcode.cil && ctvm invalid_opcode.cil
.cil 2 unverified
.method main()
    nop
    .bytes "ff"
.end
