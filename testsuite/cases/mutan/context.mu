// ctvm: --from 0xa11ce --value 9 --data 11,12 --gas 900000 --block number=70 --block timestamp=80 --block coinbase=0xc0 --block prevrandao=90 --block parenthash=0xabc
this.store[0] = this.gas() > 870000 && this.gas() < 880000
this.store[1] = this.data[0] << 16 | this.data(1) << 8 | this.dataLoad(1)
this.store[2] = this.dataSize()
this.store[3] = this.origin()
this.store[4] = this.caller()
this.store[5] = this.Value()
this.store[6] = this.BALANCE()
this.store[7] = this.address()
this.store[8] = this.number()
this.store[9] = this.time()
this.store[10] = this.coinbase()
this.store[11] = this.diff()
this.store[12] = this.prevhash()
this.store[13] = this.gasPrice() + 1
// Past the end of the data come zeros, however far.
this.Store[14] = 1 + this.data[2] + this.data[2 ^ 251] + this.data[this.data[0] << 252]
