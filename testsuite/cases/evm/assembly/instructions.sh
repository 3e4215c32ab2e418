# Either letter case, the old names, several to a line, and both kinds of comment.
echo 'PUSH 1 push 2 Add ; a comment' | ctas --hex
echo 'CALLER DUP1 SHA3 KECCAK256 // here too' | ctas --hex 2> /dev/null
echo 'difficulty PREVRANDAO clz SUICIDE' | ctas --hex
printf 'asm (\n  PUSH 7\n  PUSH 32 MSTORE\n)\n' | ctas --hex

# A bare PUSH takes the least width; a stated width pads on the left.
echo 'PUSH 0 PUSH 255 PUSH 256 PUSH 0x0001 PUSH 1_000 PUSH "hi" PUSH -1' | ctas --hex
echo 'PUSH0 PUSH1 0 PUSH4 1 PUSH2 0x0000ab' | ctas --hex
echo 'PUSH1 256' | ctas --hex
echo 'PUSH 1 << 256' | ctas --hex
echo 'PUSH1 -1' | ctas --hex

# Each broken line is reported.
printf 'PUSH\nPUSH33 1\nDUP17\nLOG5\nMSTOR\nfrobnicate\nADD 5\nPUSH 12ab\nPUSH 0x\n.byte 1\n.method f()\n}\n' | ctas --hex
