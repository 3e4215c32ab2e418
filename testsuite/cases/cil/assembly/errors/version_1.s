; Types and the later opcodes need version 2.
.cil 1
.method main(a: i64) -> any
    load_local a
    pop
    load_local 256
    ret
.end
