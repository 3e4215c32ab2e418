; $ ctas loop_fallback.s | ctobjdump -t
; Two functions, and a fallback that counts up to the number in slot 0.
    PUSH 0 CALLDATALOAD PUSH 224 SHR
    DUP1 PUSH 0x60000000 GT JUMPI low
    DUP1 PUSH selector("owner()") EQ JUMPI answer
    JUMP fallback
low:
    DUP1 PUSH selector("totalSupply()") EQ JUMPI answer
fallback:
    PUSH 0
again:
    DUP1 PUSH 0 SLOAD GT ISZERO JUMPI done
    PUSH 1 ADD JUMP again
done:
    STOP
answer:
    PUSH 7 PUSH 0 MSTORE PUSH 32 PUSH 0 RETURN
