; `jz` and `jnz` pop their operand, whichever way they go.
; ctvm:
; ctvm: --entry sign 0
; ctvm: --entry sign -1
.cil 2
.method main()
    .local n
    ldc_str "below"
    ldc_i4 3
    store_local n
    jmp test
again:
    load_local n
    print_int
    load_local n
    ldc_i4 1
    sub
    store_local n
test:
    load_local n
    jnz again
    ldc_str ""
    jnz last
    abort
last:
    print_const
    ret
.method sign(n) -> any
    load_local n
    jz zero
    ldc_str "nonzero"
    ret
zero:
    ldc_str "zero"
    ret
.end
