if a == 1 {
} else a == 2 {
} else {
}
[[0]] (caller)
(when (= a 1) (stop))
message.data[0] = 1
message.store[1] = 2
a = contract.data[0]
a = tx.data[0]
a = message.sender()
a = block.timestamp()
