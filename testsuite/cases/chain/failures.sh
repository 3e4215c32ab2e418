# REVERT with the call data.
echo 365f5f37 365ffd > revert.hex
ctvm revert.hex
ctvm -q revert.hex --call 'Error(string)' 'not enough'
ctvm -q revert.hex --call 'Error(string)' "$(printf '\033[2J\r\nstatus    success\302\233')"
ctvm -q revert.hex --call 'Panic(uint256)' 0x12
ctvm -q revert.hex --call 'Panic(uint256)' 0x99
ctvm -q revert.hex --call 'Custom(uint8)' 7
ctvm -q revert.hex --calldata 0x08c379a0ff
# JUMPDEST PUSH0 JUMP costs 11 a round. 818 rounds leave 2 gas, which runs out in PUSH0.
echo 5b5f56 | ctvm --gas 30000
# PUSH1 3, JUMP, STOP
echo 60035600 | ctvm -q
# PUSH0 ADD, and PUSH0 DUP2
echo 5f01 | ctvm -q
echo 5f81 | ctvm -q
yes 5f | head -1025 | ctvm -q
echo fe | ctvm -q
echo 0c | ctvm -q
echo 5f | ctvm -q --fork paris
# RETURNDATACOPY of a byte that is not there.
echo 60015f5f3e | ctvm -q
# PUSH5 2^39, MLOAD, with gas enough for half a terabyte.
echo 648000000000 51 | ctvm -q --gas 1e19
# The start of an EOF container, of a delegation that is cut short, and a delegation before its fork.
echo ef0001 | ctvm -q
echo ef0100 | ctvm -q
echo ef0100 $(printf %040d 1234) | ctvm -q --fork cancun
