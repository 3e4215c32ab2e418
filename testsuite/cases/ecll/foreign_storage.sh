echo 'contract.storage[5] = 55' > keeper.cll
echo 'return block.contract_storage(tx.data[0])[5]' | ctc --lang ecll | ctas -o reader.evm
ctc keeper.cll | ctas | ctvm -q --state w.json --at 0x2000
ctvm -q reader.evm --state w.json --data 0x2000
ctvm -q --state w.json --at 0x2000 --call 'extsload(bytes32)(uint256)' 0x$(printf %064d 5)
# Another call of 36 bytes runs the program.
ctvm -q reader.evm --call 'other(uint256)(uint256)' 0
# An account without code reads as 0, even a precompile.
ctvm -q reader.evm --data 0xb0b && ctvm -q reader.evm --data 2
# One that gives no word, or two, reverts the run.
ctc --no-extsload keeper.cll | ctas | ctvm -q --state w.json --at 0x3000
echo 00 | ctvm -q --state w.json --at 0x4000 && echo 60405ff3 | ctvm -q --state w.json --at 0x5000
for account in 0x3000 0x4000 0x5000; do ctvm -q reader.evm --state w.json --gas 100000 --data $account 2>&1 | cut -d ' ' -f 1,2; done
