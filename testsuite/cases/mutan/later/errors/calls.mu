var a
var[2] pair = { 1, 2, 3 }
a = sha3(pair, 32 * 2 + 1)
a = sha3(1, 32)
a = sha3(a)
a = print(a)
a = contract.storage
a = caller()
a = int8(a)
a = transcat(1, 2, nil)
a = transact(1, 2)
a = call(1, 2, nil, nil)
a = transact(1, 2, pair[0])
a = sizeof(1)
