; Adds its argument to slot 0, and returns the sum.
    PUSH 4 CALLDATALOAD
    PUSH 0 SLOAD ADD
    DUP1 PUSH 0 SSTORE
    PUSH 0 MSTORE
    PUSH 32 PUSH 0 RETURN
