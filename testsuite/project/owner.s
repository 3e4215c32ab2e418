; Returns its first caller.
.include "lib/words.s"

    PUSH 0 SLOAD JUMPI known
    CALLER PUSH 0 SSTORE
known:
    PUSH 0 SLOAD return_word()
