; Stores its argument. Then it reverts with the call data if that is 0, and halts if it is 1.
    PUSH 4 CALLDATALOAD
    DUP1 PUSH 0 SSTORE
    DUP1 ISZERO JUMPI refuse
    PUSH 1 EQ JUMPI halt
    STOP
refuse:
    POP
    CALLDATASIZE PUSH 0 PUSH 0 CALLDATACOPY
    CALLDATASIZE PUSH 0 REVERT
halt:
    INVALID
