// Variables lie in memory in the order of the text, and an array takes a word an element.
big n = 4
int8[2] pair
if n > 0 { int8 narrow }
big sum

asm (
    ; Adds up 1 to n. Neither this ) nor the one in ")" ends the block.
    .const SUM = 4 * 32
    .macro store(address) { PUSH address MSTORE }
    PUSH 0 PUSH 0 MLOAD                 [sum, n]
again:
    SWAP1 DUP2 ADD SWAP1
    PUSH 1 SWAP1 SUB DUP1 JUMPI again
    POP store(SUM)
    PUSH ")" store(64)
    PUSH 0x1234 store(96)
    PUSH 0x5678 store(32)
)
this.store[1] = sum                     // 0xa
this.store[2] = pair[1]                 // 0x29
// A narrow variable reads as its low bits, whatever a block has put there.
this.store[3] = narrow                  // 0x34
call(4, 0, 1000, pair, sum)
this.store[4] = sum                     // 0x78

// Each block has its own labels, and starts on an empty stack.
this.store[5] = this.data[0] + this.caller() % 2 + 5
asm (
    PUSH again PUSH 21 JUMP double
again: [result]
    PUSH 0 MSTORE JUMP done
double: [back, x]
    DUP1 ADD SWAP1 JUMP
done: []
)
this.store[6] = this.data[0] + this.caller() % 2 + n    // 0x2a
asm ()
asm ( push 32 push 128 return )
