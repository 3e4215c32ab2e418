# Jump targets get labels, and so does the place that a call returns to.
echo 60056007565b005b56 | ctdis
echo 5b5f56 | ctdis

# A cut-off push and an unassigned byte are data. `fe` is an instruction.
echo 61ff | ctdis
echo 337f | ctdis
echo 0cfe | ctdis

# A jump into the middle of a push gets no label.
echo 600456605b | ctdis

# A trailer is found even with arguments after it. One with a false length is plain data.
echo 00 fe a164736f6c634300081e 000a 0000002a | ctdis
echo 00 fe a164736f6c634300081e 000b | ctdis

# Creation code shows the code that it deploys, and the arguments after that.
echo 60028060095f395ff3 3300 0000000000000005 | ctdis

# Data that the code copies from itself is not decoded.
echo 600260075f3900 5b01 | ctdis

# The trailer of Vyper 0.3.4 has no length after it.
echo 5b600080fd a165767970657283000304 | ctdis
ctdis "$FIXTURES"/purse_0_3_4.hex | tail -n 3

# A delegation has exactly 23 bytes.
echo ef01000000000000000000000000000000000000002000 | ctdis
echo ef01000000000000000000000000000000000000002000 | ctobjdump -f
echo ef01000000000000000000000000000000000000002000 | ctobjdump -f --json | grep delegation
echo ef0100000000000000000000000000000000000000200000 | ctdis | grep ';'

# The constructor of a library branches between its copy and its return.
printf '%s\n' 'PUSH sizeof(code) DUP1 PUSH code PUSH 0 CODECOPY CALLER JUMPI fine INVALID fine: PUSH 0 RETURN' \
  '.program code { PUSH20 0 ADDRESS EQ }' | ctas | ctdis --format evm | grep -A 4 program
