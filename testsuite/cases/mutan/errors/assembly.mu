big a
asm ( PUSH 1 ADD )
asm ( [a] POP )
asm ( PUSH a )
asm (
    CALLVALUE JUMPI skip
    PUSH 1
skip:
)
asm ( PUSH back JUMP away back: PUSH 1 JUMP end away: JUMP end: )
asm ( PUSH 1 .bytes 0x50 )
asm ( .bytes 0x5f )
big[100000000] vast
