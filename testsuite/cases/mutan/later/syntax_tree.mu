// $ ctc --emit ast syntax_tree.mu
#define N 2
var[N] a = { 1, tx.value() }
func half(var n) var { return n >> 1 }
b := half(message.data[0])
exit compile { contract.storage[message.data] = create(0, lambda { stop() }) }
