# A list goes on after a comma, past comments and blank lines, and next to its parentheses.
printf '.bytes 1, ; one\n\n  2\n.data d 3,\n  4\n' | ctas --hex
printf '.macro pair(a,\n  b) { PUSH a PUSH b }\npair(\n  1,\n  xor(2,\n  1)\n)\n[x,\n  y]\n' | ctas --hex
printf '.bytes 1,\n' | ctas --hex
printf '.macro one(a) { PUSH a }\none(1\nPOP\n' | ctas --hex
