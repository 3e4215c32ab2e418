# The receiver logs the count and the first word of each transaction, and what the sender has stored.
printf '%s\n' 'if !tx.value: exit' 'n = contract.storage[0] + 1' 'contract.storage[0] = n' \
  'contract.storage[n] = tx.datan * 0x10000 + tx.data[0] * 0x100 + block.contract_storage(tx.sender)[0]' > log.cll
ctc log.cll | ctas | ctvm -q --state w.json --at 0x2000
# Data is copied at once, in either order of arguments, and sent in order after the last statement.
printf '%s\n' 'a = array()' 'a[0] = 0xaa' 'mktx(0x2000, 1, 2, a)' 'a[0] = 0xbb' 'mktx(0x2000, 2, a, 3)' \
  'mktx(0x2000, 3, 0, [])' 'mktx(0x2000, 4, [], 0)' 'a[900] = 1' 'contract.storage[0] = 0x55' 'return 7' > send.cll
ctc send.cll | ctas -o send.evm
ctvm send.evm --state w.json --value 10 2>&1 | grep -v ^gas
# If the last cannot be paid for, none happens.
ctvm -q send.evm --state w.json --value 9 2>&1 | cut -d ' ' -f 1,2
