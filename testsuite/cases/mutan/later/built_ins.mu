// ctvm: --from 0xa11ce --value 9 --data 5,64 --block number=7 --block timestamp=1234
// ctvm: --data 5,65
print(tx.sender() == this.origin() && tx.origin() == this.origin() && tx.gasPrice() == this.gasPrice())
print(message.caller() == this.caller() && contract.address() == this.address() && message.gas() > 0)
print(block.coinbase() == this.coinbase() && block.prevHash() == this.prevHash())
print(block.difficulty() == this.diff() && balance(contract.address()) == this.balance())
print(block.number() + block.Time() + tx.value)
print(message.data + this.data + message.data[0])                           // 133
print(byte(0xab00, 30) + byte(0 - 1, 32) + byte(2 ** 255, 0))               // 299

// The hashes of no bytes, of one zero word and of two.
var word
var[2] pair
print(sha3(word, 0) == 0xc5d2460186f7233c927e7db2dcc703c0e500b653ca82273b7bfad8045d85a470)
print(sha3(word, 32) == 0x290decd9548b62a8d60345a988386fc84ba6bc95484008f6362f93160ef3e563)
print(sha3(pair, message.data[1]) == 0xad3228b676f7d3cd4284a5443f17f1962b36e491b30a40b2405849e597ba5fb5)

// With four arguments the gas comes second, and is evaluated second.
func shown(var n) { print(n); return n }
transact(0xb0b, shown(1000), shown(2), nil)
transact(0xb0b, 3, word)
suicide(0xca7)
print(0)
