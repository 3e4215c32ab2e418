# Creation code: SSTORE the last word of the code to slot 0, and return the 8 bytes of code that
# return slot 0: PUSH0 SLOAD, PUSH0 MSTORE, MSIZE PUSH0 RETURN, STOP.
echo 6020 60203803 5f39 5f51 5f55 675f545f52595ff300 5f52 60086018f3 > box.hex
ctvm box.hex --create --state w.json --data 7
ctvm -q box.hex --create --state w.json --calldata $(printf %064x 8) > second
ctvm -q box.hex --create --state w.json --call 'constructor(int8)' -9 > third
for at in 0x5FbDB2315678afecb367f032d93F642f64180aa3 $(cat second third); do ctvm -q --state w.json --at $at --call 'get()(int8)'; done
# Creation code that reverts, returns 0xef, returns 24,577 zeros, and is itself too long.
echo 5f5ffd | ctvm -q --create
echo 60ef5f53 60015ff3 | ctvm -q --create
echo 6160015ff3 | ctvm -q --create
yes 00 | head -49153 | ctvm -q --create
