# PUSH1 2, PUSH2 3, ADD, and the STOP that the end of the code implies.
echo 6002 610003 01 > add.hex
ctvm add.hex --trace --gas 21100
ctvm add.hex --trace --json --gas 21100
# CALL 0xb0b, whose code is INVALID, with 9 gas. The caller carries on.
echo '{"0xb0b": {"code": "0xfe"}}' > w.json
echo 5f5f5f5f5f5f 610b0b 6009 f1 | ctvm -q --state w.json --trace --gas 30000
# ADD, with nothing to add.
echo 01 | ctvm --trace --json --gas 21100 > /dev/null
# JUMPDEST PUSH0 JUMP, for ever.
echo 5b5f56 | (ctvm --trace --gas 1e18 2>&1; echo $? > status) | head -1; cat status
# STATICCALL the identity contract with the byte 0x2a. Only the instruction after it finds return data.
echo 602a5f53 5f5f60015f60045a fa | ctvm --trace --json 2>&1 | grep -o '"returnData":"[^"]*"' | uniq -c | sed 's/^ *//'
# The refund is that of the whole transaction. Clearing slot 0 earns 4800; a DELEGATECALL that sets it back leaves 2800.
echo '{"0x1000":{"code":"0x5f5f555f5f5f5f610b0b5af400","storage":{"0x00":"0x01"}},"0xb0b":{"code":"0x60015f5500"}}' > w.json
ctvm --state w.json --at 0x1000 --no-save --trace --json 2>&1 | sed -n 's/.*\("depth":[0-9]*\).*\("refund":"[^"]*"\).*/\1 \2/p' | uniq
# If that call reverts, its part is undone.
sed s/5f5500/5f555f5ffd/ w.json | ctvm --state - --at 0x1000 --no-save --trace --json 2>&1 | grep -o '"refund":"[^"]*"' | uniq
echo 5f5f52 | ctvm --trace --json 2>&1 | grep -o '"memSize":[0-9]*' | uniq
