; Logs each number from its argument down to 1, as both topic and data.
    PUSH 4 CALLDATALOAD
again:
    DUP1 PUSH 0 MSTORE
    DUP1 PUSH 32 PUSH 0 LOG1
    PUSH 1 SWAP1 SUB
    DUP1 JUMPI again
    STOP
