# The spellings of March 2014 give the same bytes in each syntax.
printf '%s\n' 'if msg.datan:' '  a = array(2)' '  send(call.sender, min(msg.data[0], contract.balance), tx.gasprice)' \
  'else:' '  return sha3(max(tx.gas, 1))' 'end' | ctc --lang ecll | ctas -o indented.evm
echo 'if (msg.datan) { a = array(2); send(call.sender, min(msg.data[0], contract.balance), tx.gasprice); }' \
  'else { return sha3(max(tx.gas, 1)); }' | ctc --lang ecll | ctas | cmp - indented.evm
echo '(if "msg.datan" (seq (set a (array 2)) ("send" call.sender (min (pseudo "msg.data" 0) contract.balance) tx.gasprice))' \
  'else (return (fun sha3 ("max" tx.gas 1))))' | ctc --lang ecll | ctas | cmp - indented.evm
ctvm indented.evm --from 0xa11ce --value 5 --data 3 2>&1 | grep transfer
