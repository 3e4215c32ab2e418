; $ ctas returns.s | ctobjdump --cfg
; A subroutine that is called once and returns.
    PUSH back PUSH 3 JUMP double
back:
    PUSH 0 MSTORE PUSH 32 PUSH 0 RETURN
double:
    DUP1 ADD SWAP1 JUMP
