# The transactions of testsuite/twins/signals.toml. Each does what it does with signals.sol.
cp "$ROOT/testsuite/twins/tx" .
./tx deploy signals Signals
./tx Signals --call texts '' 0x
./tx Signals --call texts 'A text of more than thirty-two bytes' 0x00ff
./tx Signals --call scalars -1 0x0a0b0c 1
./tx Signals --call lists '[-1, 2]' '["", "a", "Exactly thirty-two bytes of text"]' '[[1, 2], [3, 4]]'
./tx Signals --call lists '[]' '[]' '[]'
./tx Signals --call structs '(-2, "A text of more than thirty-two bytes", [1, 255])' '(-1, 0xabcd)'
./tx Signals --call structs '(3, "b", [])' '(1, 0x0001)'
./tx Signals --call structs '(-2, "A text of more than thirty-two bytes", [1, 255])' '(0, 0x0000)'
./tx Signals --call fail 0 why '[[1, 2]]'
./tx Signals --call fail 1 why '[[1, 2]]'
./tx Signals --call fail 2 why '[[1, 2]]'
./tx Signals --call fail 3 why '[[1, 2]]'
./tx Signals --call fail 4 why '[[1, 2]]'
./tx Signals --call fail 5 why '[[1, 2]]'
./tx Signals --call fail 6 why '[[1, 2]]'
./tx Signals --call fail 7 why '[[1, 2]]'
./tx Signals --call fail 7 '' '[]'
./tx Signals --call context 0x0102 --value 5
./tx Signals --call chain
./tx Signals --call hashes 0x abc
./tx Signals --call signer 0x0000000000000000000000000000000000000000000000000000000000000001 27 0x0000000000000000000000000000000000000000000000000000000000000001 0x0000000000000000000000000000000000000000000000000000000000000001
./tx Signals --call signer 0x0000000000000000000000000000000000000000000000000000000000000001 29 0x0000000000000000000000000000000000000000000000000000000000000001 0x0000000000000000000000000000000000000000000000000000000000000001
./tx Signals --call packed -2 0x0a0b0c 1 '[-1, 1]' '[0x0102, 0x0304]'
./tx Signals --call roundTrip '[(-2, "A text of more than thirty-two bytes", [1, 255]), (0, "", [])]' '[(-1, 0xabcd)]'
./tx Signals --call decoded 0x0000000000000000000000000000000000000000000000000000000000000001ffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffabcd000000000000000000000000000000000000000000000000000000000000
./tx Signals --call decoded 0x0000000000000000000000000000000000000000000000000000000000000002ffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffabcd000000000000000000000000000000000000000000000000000000000000
./tx Signals --call decoded 0x00000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000080abcd000000000000000000000000000000000000000000000000000000000000
./tx Signals --call decoded 0x0000000000000000000000000000000000000000000000000000000000000001ffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffff0000000000000000000000000000000000000000000000000000000000000001
./tx Signals --call decoded 0x0000000000000000000000000000000000000000000000000000000000000001ffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffff
