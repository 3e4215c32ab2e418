# These are warnings, so the code still comes out.
echo 'PUSH 1 ADD POP POP' | ctas --hex
printf 'CALLVALUE JUMPI join\nPUSH 1\njoin:\nSTOP\n' | ctas --hex
printf 'again:\nCALLER\nJUMP again\n' | ctas --hex
printf 'JUMP table\n.data table 0x00\n' | ctas --hex
yes CALLER | head -n 1025 | ctas -o /dev/null

# Notes are checked.
echo 'PUSH 1 PUSH 2 [a, b] ADD [a + b] DUP1 [..., sum] POP [x, y]' | ctas --hex
printf 'JUMP f\nf: [..., x]\nPOP STOP\n' | ctas --hex
printf 'STOP\nf: [..., return, x]\nADD ADD\n' | ctas --hex

# No warning: a shared revert, a subroutine called at two depths, and a file that opts out.
printf 'CALLVALUE JUMPI fail\nCALLER DUP1 JUMPI fail\nSTOP\nfail: PUSH 0 DUP1 REVERT\n' | ctas --hex
printf 'PUSH a JUMP f\na: [] CALLER PUSH b JUMP f\nb: [caller] STOP\nf: JUMP\n' | ctas --hex
printf '.evm unchecked\nPOP\n.end\n' | ctas --hex
