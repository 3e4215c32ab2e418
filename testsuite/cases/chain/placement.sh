# What a call does with FILE. This is creation code for a contract whose totalSupply() is 7.
echo 601a8060095f395ff3 5f3560e01c6318160ddd146011575f5ffd5b60075f5260205ff3 > seven.bin
ctvm seven.bin --call 'totalSupply()(uint256)'
ctvm -q seven.bin
ctvm -q seven.bin --runtime --calldata 00
# The same, with the length worked out from CODESIZE.
echo 600c3803 80600c5f395ff300 5f3560e01c6318160ddd146011575f5ffd5b60075f5260205ff3 > sized.bin
ctvm sized.bin --data 1
ctvm -q sized.bin --create --state w.json > at
for file in sized.bin seven.bin; do ctvm -q $file --state w.json --at $(cat at) --call 'totalSupply()(uint256)'; done
# Creation code of another contract never replaces it, even one that needs arguments.
cp w.json before; sed s/6007/6008/ sized.bin > eight.bin; ctvm -q eight.bin --state w.json --at $(cat at)
ctvm -q "$FIXTURES/Token.hex" --state w.json --at $(cat at) --call 'totalSupply()' 2>&1 | grep -o 'this looks like creation code'; cmp w.json before
# Runtime code that returns a constant by CODECOPY does replace it, and that is said.
echo 6020600a5f3960205ff3 > constant.hex; printf %064x 42 >> constant.hex
ctvm -q constant.hex --state w.json --at $(cat at) --call 'f()(uint256)'
ctvm -q constant.hex --state w.json --at $(cat at) --call 'f()(uint256)'
echo 5f5ffd | ctvm - -q --state w.json --at $(cat at)
# A constant that looks like code is no sign of creation code, once the call data has been read.
echo 5f3550 6002600d5f3960025ff3 6001 | ctvm -q --calldata 00
# Creation code is also known by what it has deployed: if it reads call data, or copies no code.
for code in '5f3550 6003600d5f3960035ff3 5f5f01' '60585f53 60015ff3'; do echo $code > other.hex; \
  ctvm -q other.hex --state w.json --at $(ctvm -q other.hex --create --state w.json) 2>&1 | cut -c1-50; done
# An address with only storage is in use (EIP-7610), for a transaction, for CREATE and for CREATE2.
echo '{"0x5fbdb2315678afecb367f032d93f642f64180aa3": {"storage": {"0x1": "0x2"}}}' > w.json; cp w.json before
ctvm seven.bin --create --state w.json; cmp w.json before
echo 5f5f5ff0 5f5260205ff3 > create.hex; echo 5f5f5f5ff5 5f5260205ff3 > create2.hex
for file in create.hex create2.hex; do at=$(ctvm -q $file --call 'f()(address)'); \
  for member in '"storage": {"0x1": "0x2"}' '"nonce": 1' '"balance": 1'; do echo "{\"$at\": {$member}}" > w.json; \
  ctvm $file --state w.json --gas 1000000 --call 'f()(address)' 2>&1 | grep -e ^0x -e ^gas | paste -sd' '; grep -c '"nonce": "0x2"' w.json; done; done
