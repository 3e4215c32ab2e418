# What a file leaves open is refused, with the option that settles it.
cp "$FIXTURES"/artifacts/* .
ctdis standard_linked.json
ctdis standard_linked.json --contract Linkd
ctdis standard_linked.json --contract Other
ctdis standard.json --contract Counted
ctdis foundry.json --contract Other
for name in Twice Linked.sol:Twice; do ctobjdump -t standard_linked.json --contract $name | grep -o 'of_.*)'; done
echo '{"contracts":{"a/T.sol:T":{"bin-runtime":"01"},"b/T.sol:T":{"bin-runtime":"02"}}}' > same.json
ctdis same.json --contract T
ctdis same.json --contract b/T.sol:T | sed -n 2p
# Linked.four() has the library double 2.
ctvm standard_linked.json --contract Linked --create
ctvm Linked_sol_Linked.bin --create
ctvm -q standard_linked.json --contract Twice --create --state w.json > library
ctvm -q standard_linked.json --contract Linked --link Twice=$(cat library) --create --state w.json > first
ctvm -q Linked_sol_Linked.bin --link Linked.sol:Twice=$(cat library) --create --state w.json > second
for at in $(cat first second); do ctvm -q standard_linked.json --contract Linked --state w.json --at $at --call four; done
echo '{"bytecode":"0x73__Math__________________________________00"}' > old.json; ctdis old.json
ctdis old.json --link Math=0x2000 | sed -n 2p
printf '73__$27a00444a8a8c8b4fee040e4267141f2b5$__\n\n// $27a00444a8a8c8b4fee040e4267141f2b5$ -> Linked.sol:Twice\n' | ctdis
# Files without code.
ctdis standard_failed.json
ctvm Coin_sol_Coin.abi
ctvm foundry_interface.json --create
ctvm foundry.json --abi Coin_sol_Coin.bin
echo '{"jsonrpc":"2.0","id":1,"result":"0x"}' | ctdis
echo '{"jsonrpc":"2.0","id":1,"error":{"code":-32602,"message":"invalid address"}}' | ctdis
echo '{"_format":"hh-sol-dbg-1","buildInfo":"../x.json"}' | ctdis
echo '{"language":"Solidity","sources":{}}' | ctdis
echo '{"name":"package"}' | ctdis
ctdis anvil.json
# Damaged files.
head -c 60 hardhat.json | ctdis
echo '{"bytecode":"0x600"}' | ctdis
echo '{"bytecode":"0x60g0"}' | ctdis
echo '{"bytecode":600}' | ctdis
echo '{"bytecode":"00","bytecode":"01"}' | ctdis
echo '{"bytecode":"00","abi":[{"type":"function"}]}' | ctdis
echo '{"bytecode":"00"} and more' | ctdis
printf '0x6001\n0x6002\n' | ctdis
(head -c 200 hardhat.json; head -c 9 /dev/zero) | ctdis
