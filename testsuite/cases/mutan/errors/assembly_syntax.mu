asm (
    PUSH 1 MSTOR
    .include "other.s"
)
asm ( PUSH )
