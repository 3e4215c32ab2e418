// A token with a fixed supply and allowances. The first word of the call data chooses what to do:
//
//   0 supply           Issue all tokens to the caller. This works once.
//   1 owner            Return a balance.
//   2 to amount        Transfer the caller's tokens.
//   3 spender amount   Let another account transfer up to this many of them.
//   4 to amount from   Transfer tokens of `from`, within its allowance.
//   5 owner spender    Return an allowance.
//
// A change returns 1, or 0 if it is refused. Transfers are logged as ERC-20 does it.
//
// ctvm: --from 0xa11ce --data 0,1000
// Nobody can issue more:
// ctvm: --from 0xb0b --data 0,5000
// ctvm: --from 0xa11ce --data 2,0xb0b,300
// One too many; and a transfer to oneself, which changes nothing:
// ctvm: --from 0xb0b --data 2,0xca7,301
// ctvm: --from 0xb0b --data 2,0xb0b,300
// 0xca7 may spend 100 of what 0xa11ce has, and no more:
// ctvm: --from 0xa11ce --data 3,0xca7,100
// ctvm: --from 0xca7 --data 4,0xd09,60,0xa11ce
// ctvm: --from 0xca7 --data 4,0xd09,60,0xa11ce
// ctvm: -q --data 5,0xa11ce,0xca7
// ctvm: -q --data 1,0xa11ce
// ctvm: -q --data 1,0xb0b
// ctvm: -q --data 1,0xd09
// Ether would be stuck here, so it is turned away:
// ctvm: --value 1 --data 1,0xb0b

// The assembly below finds these at the addresses 0, 32, 64, 96 and 128.
addr from = this.caller()
addr spender = this.caller()
addr to = this.data[1]
big amount = this.data[2]
big allowance

// A balance is stored under its owner's address, and the supply just above all addresses.
big supply = 2 ^ 160
big action = this.data[0]

if this.value() > 0 || action > 5 {
    asm ( PUSH 0 PUSH 0 REVERT )
}

if action == 0 {
    if this.store[supply] > 0 { return false }
    this.store[supply] = this.data[1]
    this.store[from] = this.data[1]
    return true
} else if action == 1 {
    return this.store[this.data[1] % supply]
} else if action == 3 {
    spender = this.data[1]
} else if action == 4 {
    from = this.data[3]
} else if action == 5 {
    from = this.data[1]
    spender = this.data[2]
}

// An allowance is stored under the hash of `from` and `spender`.
asm ( PUSH 64 PUSH 0 KECCAK256 PUSH 128 MSTORE )

if action == 5 { return this.store[allowance] }
if action == 3 {
    this.store[allowance] = amount
    return true
}

if amount > this.store[from] { return false }
if action == 4 {
    if amount > this.store[allowance] { return false }
    this.store[allowance] = this.store[allowance] - amount
}
this.store[from] = this.store[from] - amount
this.store[to] = this.store[to] + amount
asm (
    PUSH 64 MLOAD PUSH 0 MLOAD                              [to, from]
    PUSH keccak256("Transfer(address,address,uint256)")
    PUSH 32 PUSH 96 LOG3
)
return true
