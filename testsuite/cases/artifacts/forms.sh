# One contract in many wrappings. Its only function, totalSupply(), returns 7.
printf '%s\n' 'r=5f3560e01c6318160ddd146011575f5ffd5b60075f5260205ff3; c=601a8060095f395ff3$r' \
  'abi='\''[{"name":"totalSupply","outputs":[{"type":"uint256"}]}]'\' > parts; mkdir forms
. ./parts; cd forms; echo '{"contractName":"Seven","abi":[],"bytecode":"0x'$c'","deployedBytecode":"0x'$r'"}' > truffle.json; \
  echo '{"contracts":{"a.sol:Seven":{"abi":'$abi',"bin":"'$c'","bin-runtime":"'$r'"},"a.sol:I":{"bin":""}}}' > combined.json; \
  echo '{"contracts":{"a.sol:Seven":{"abi":"[]","bin-runtime":"'$r'"}}}' > old_combined.json; \
  echo '{"input":{},"output":{"contracts":{"a.sol":{"Bytecode":{"evm":{"deployedBytecode":{"object":"'$r'"}}}}}}}' > build_info.json; \
  echo '{"data":{"deployedBytecode":{"object":"'$r'"}},"abi":["function totalSupply() returns (uint256)"]}' > remix.json; \
  echo '{"jsonrpc":"2.0","id":1,"result":"0x'$r'"}' > reply.json; echo '{"object":"'$r'"}' > object.json; \
  printf '\n======= a.sol:I =======\nBinary:\n\nContract JSON ABI\n[]\n\n======= a.sol:Seven =======\nBinary:\n%s\nBinary of the runtime part:\n%s\nContract JSON ABI\n%s\n' $c $r $abi > solc.txt; \
  printf 'Warning: unused variable\n======= a.sol:Seven =======\nBinary of the runtime part:\n%s\n' "$(echo $r | fold -w 21)" > wrapped.txt; \
  echo '"0x'$r'"' > quoted.txt; echo "'0x$r'" > console.txt; echo 0x$r > Seven.bin-runtime; echo 0x$r > hex_text.evm; \
  echo $r > no_name; printf '0x%s\n0x%s\n' $r $c > two_lines.txt; printf '%s\n' $c $r > two_bare_lines.txt; \
  printf '%s\n' $r | fold -w 30 | sed G > folded.txt; cp truffle.json misnamed.hex; cp truffle.json misnamed.evm
for file in forms/*; do echo $file $(ctvm -q $file --call 'totalSupply()(uint256)') $(ctobjdump -t < $file | grep -o 0x18160ddd) $(ctdis $file | ctas --hex); done
# As people save them.
for file in truffle.json solc.txt quoted.txt hex_text.evm; do f=forms/$file; (printf '\357\273\277'; sed 's/$/\r/' $f) > windows; \
  iconv -f UTF-8 -t UTF-16 < $f > marked; iconv -f UTF-8 -t UTF-16BE < $f > unmarked; sed 's/0x//; s/5f3560e01c/5F3560E01C/g' $f > upper; \
  echo $file $(for saved in windows marked unmarked upper; do ctvm -q --call 'totalSupply()(uint256)' < $saved; done); done
# Creation code alone: a listing has the runtime code in it, and a call needs a deployment.
. ./parts; printf '\n======= a.sol:Seven =======\nBinary:\n%s\n' $c > creation.txt; ctdis creation.txt | ctas --hex
ctvm creation.txt --call 'totalSupply()(uint256)'
ctvm -q creation.txt --create
ctvm forms/reply.json --create
# `--format` insists.
ctdis --format evm forms/hex_text.evm | sed -n 2p
ctdis --format hex forms/truffle.json
# Code that happens to be printable stays code, but text never becomes code.
for code in 'PUSH 42 PUSH 0 SSTORE' 'JUMPDEST PUSH0 JUMP' 'PUSH1 0 PUSH1 0' POP; do echo $code | ctas 2> /dev/null | ctdis | ctas --hex; done
echo CALLER | ctas -o one.evm; ctdis one.evm | sed -n 2p
echo 'Error: Source file not found' | ctobjdump -t
printf 'PUSH1 1' | ctvm
echo | ctvm
echo 0x5f3560e01c63zz | ctdis
printf 33 > short.EVM; ctdis short.EVM
ctas forms/truffle.json
ctc --lang little < forms/solc.txt
