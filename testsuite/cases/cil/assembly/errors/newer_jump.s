; An instruction that the version lacks leaves no operand to fill in.
.cil 1
.method main(n)
    load_local n
    jnz out
out:
    ret
.end
