# ADDRESS, CALLER, CALLVALUE, CALLER BALANCE and GASPRICE, each stored in turn and returned.
echo 305f52 33602052 34604052 3331606052 3a608052 60a05ff3 > who.hex
types='f()(address,address,uint256,uint256,uint256)'; ctvm -q who.hex --call $types
# No fee comes out of the 10,000 ether, whatever the base fee.
types='f()(address,address,uint256,uint256,uint256)'; ctvm -q who.hex --call $types --at 0xc0de --from 0xb0b --value 1ether --block basefee=7gwei
# The well-known address of the private key 1 is 0x7e5f…5bdf.
ctvm -q who.hex --call 'f()(address,address)' --key 0x$(printf %064d 1)
# The sender may have code.
ctvm -q who.hex --call 'f()(address,address)' --from 0x1000
# NUMBER, TIMESTAMP, COINBASE, BASEFEE, BLOBBASEFEE, PREVRANDAO, GASLIMIT and CHAINID, likewise.
echo 435f52 42602052 41604052 48606052 4a608052 4460a052 4560c052 4660e052 6101005ff3 > block.hex
ctvm -q block.hex | xargs
ctvm -q block.hex --block number=2 --block timestamp=3 --block coinbase=0x4 --block baseFee=5 \
  --block blob_base_fee=6 --block prevrandao=7 --block gaslimit=80000 --block chainid=9 | xargs
# DIFFICULTY, returned without PUSH0.
echo 44 600052 60206000f3 | ctvm -q --fork frontier --block difficulty=131072
# The BLOCKHASH of the first word. That of block 5 is keccak256("5").
echo 5f3540 5f52 60205ff3 > hash.hex
for n in 5 6 7; do ctvm -q hash.hex --calldata $(printf %064x $n) --block number=7 --block parenthash=0xabc; done
# An empty account as the target, and the precompiled identity function.
echo 0x | ctvm --at 0xb0b --value 5gwei
echo 0x | ctvm -q --at 0x4 --data 7
# Code longer than a chain would store: 30,000 JUMPDESTs at 1 gas each.
yes 5b | head -30000 | ctvm
# MLOAD at 4 MiB - 32 costs 3 + 3 + 3 * 2^17 + 2^34 / 512, which is over Osaka's cap.
echo 623fffe0 51 | ctvm
echo 623fffe0 51 | ctvm --fork prague
