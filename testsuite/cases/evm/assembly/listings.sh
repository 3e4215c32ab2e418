# solc lists a byte that it has no name for as a number.
echo 'PUSH1 0x7 PUSH0 MSTORE PUSH1 0x20 PUSH0 RETURN INVALID LOG2 PUSH5 0x6970667358 0x22 SLT KECCAK256 0xC1' | ctas --hex
echo 'STOP 0xC JUMP 0xd 0x5F' | ctas --hex
echo 'CALLER CALLER ADD 0x05' | ctas --hex
echo 'STOP 0x1234' | ctas --hex

# Vyper has words for such bytes, and lists a push with nothing after it.
echo 'STOP VERBATIM_0xc JUMP VERBATIM_0x23 DEBUG BREAKPOINT PUSH2 0x' | ctas --hex
echo 'CALLER JUMP DEBUG' | ctas --hex
echo 'JUMP DEBUG DEBUG:' | ctas --hex
echo 'JUMP DEBUG debug:' | ctas --hex

# cast puts an offset before each instruction, and leaves out a value that is cut off.
printf '00000000: PUSH1 0x07\n00000002: PUSH0\n00000003: MSTORE\n00000004: PUSH1 0x20\n00000006: PUSH0\n00000007: RETURN\n\n' | ctas --hex
printf '00000000: PUSH8 0x01\n00000009: UNKNOWN(0x0C)\n0000000a: DUPN\n0000000b: PUSH2\n\n' | ctas --hex
echo '.macro UNKNOWN(x) { PUSH x } UNKNOWN(0x0c)' | ctas --hex

# Offsets are all hex or all decimal, and only the first wrong one is reported.
echo '0: PUSH9 1 10: POP top: 11: JUMPDEST 12: JUMP top' | ctas --hex
echo '0x0: PUSH9 1 0xa: POP' | ctas --hex
printf '0000: PUSH1 1\n0002: PUSH2 2\n0004: ADD\n0005: POP\n' | ctas --hex
echo '0: PUSH9 1 10: POP 0b: STOP' | ctas --hex
echo '1st: STOP' | ctas --hex

# Hex without its `0x`.
printf 'PUSH1 10\nPUSH1 00\nMSTORE\nPUSH2 0020\nPUSH1 0\nRETURN\n' | ctas --hex
echo 'PUSH1 0a' | ctas --hex

# The directives of geas, Huff and ETK.
printf '#define LIMIT = 7\n    push LIMIT\n    jumpi @done\ndone:\n' | ctas --hex
printf '  #include "a.huff"\n%%macro f()\n%%f()\n.equ A, 1\n# a comment\n' | ctas --hex
