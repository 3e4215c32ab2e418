// The contract calls itself. As the callee, it finds a number above 100 in its first word.
// ctvm: --from 0xa11ce --value 50
if this.data[0] == 101 { return this.data[1] + this.dataSize() }
if this.data[0] == 102 { big[1] none; return none[this.data[0]] }
if this.data[0] == 103 {
    this.store[0x10] = this.caller()
    this.store[0x11] = this.origin()
    this.store[0x12] = this.gas() > 1000000
    exit()
}

addr self = this.address()
big[2] request
request[0] = 101
request[1] = 0x1200
big answer
this.store[1] = call(self, 0, 50000, request, answer) << 16 | answer    // 0x11240

// Output is narrowed, and what it does not reach stays.
int8 low
int8[3] bytes
bytes[1] = 0x77
call(self, 0, 50000, request, low)
call(self, 0, 50000, request, bytes)
this.store[2] = low << 24 | bytes[0] << 16 | bytes[1] << 8 | bytes[2]   // 0x40407700
call(4, 0, 50000, request, low)
this.store[3] = low                                                     // 0x65

// A revert, too little gas and too little ether each give 0, and leave the output alone.
big failing = 102
this.store[4] = call(self, 0, 50000, failing, answer) + answer          // 0x1240
this.store[5] = call(self, 0, 5, request, answer) + answer
this.store[6] = transact(0xb0b, 51, nil) + 0x10

this.store[7] = call(0xb0b, 20, 0, nil, answer) + answer                // 0x1241
big noting = 103
this.store[8] = transact(self, 0, noting) + transact(0xca7, 5, nil)     // 2
return this.balance()
