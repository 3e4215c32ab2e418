# Token.sol, as solc compiles it. 0xa11ce gets the supply.
ctvm "$FIXTURES/Token.hex" --state w.json --from 0xa11ce --create --call 'constructor(string,string,uint256)' 'Test Token' TT 1000ether > at
echo 'ctvm --state w.json --at $(cat at) "$@"' > token
sh token -q --call 'name()(string)'; sh token -q --call 'decimals()'; sh token -q --call 'totalSupply()'
sh token --from 0xa11ce --call 'transfer(address,uint256)(bool)' 0xb0b 250ether
sh token -q --from 0xb0b --call 'approve(address,uint256)(bool)' 0xca7 100ether
sh token -q --from 0xca7 --call 'transferFrom(address,address,uint256)(bool)' 0xb0b 0xca7 60ether
# A panic, a reason and a custom error.
sh token -q --from 0xca7 --call 'transferFrom(address,address,uint256)' 0xb0b 0xca7 41ether
sh token -q --from 0xb0b --call 'transfer(address,uint256)' 0x0 1
sh token -q --from 0xdead --call 'transfer(address,uint256)' 0xb0b 1
# 750, 190 and 60 tokens, and an allowance of 40.
for holder in 0xa11ce 0xb0b 0xca7; do sh token -q --call 'balanceOf(address)(uint256)' $holder; done
sh token -q --call 'allowance(address,address)(uint256)' 0xb0b 0xca7
# Naming the creation code again does not overwrite the contract.
sh token "$FIXTURES/Token.hex" --call 'totalSupply()'
