# Return the call data after the selector.
echo 60043603 80 60045f37 5ff3 > same.hex
echo '["function f(uint8) returns (uint8 small)", "function f(bool) returns (bool)", "function f(uint8,string) returns (uint8,string)",' \
  '"function g(uint8) returns (uint8)", "function g(int8) returns (int8)", "function say(string) returns (string)"]' > abi.json
ctvm same.hex --abi abi.json --call f 7
ctvm -q same.hex --abi abi.json --call f true
ctvm -q same.hex --abi abi.json --call f 7 seven
ctvm -q same.hex --abi abi.json --call g -1
ctvm same.hex --abi abi.json --call g 1
ctvm same.hex --abi abi.json --call f 256
ctvm same.hex --abi abi.json --call sey 1
ctvm same.hex --abi abi.json --call other
ctvm same.hex --abi abi.json --create --call f 1
# The first word after `--call` is an argument if the function needs it, whatever it looks like.
ctvm -q same.hex --state w.json --call 'f()'
for text in '' a.hex same.hex -; do ctvm -q --state w.json --at 0x1000 --call 'f(string)(string)' "$text"; done
ctvm -q --abi abi.json --state w.json --at 0x1000 --call say abi.json
ctvm -q --call 'f(string)(string)' a.ct < same.hex
ctvm same.hex --state w.json --at 0x1000 --call 'f(string)'
ctvm --abi abi.json --call f same.hex 1
ctvm mistyped.json --call f 1
# A word must be a value of its type.
for type in uint8 bool address bytes4 function; do echo 5f195f5260205ff3 | ctvm --call "f()($type)"; done
for type in int8 bytes32; do echo 5f195f5260205ff3 | ctvm -q --call "f()($type)"; done
for value in 127 128 -128 -129; do ctvm -q same.hex --call 'f(int16)(int8)' -- $value; done
ctvm same.hex --call 'f((uint16,bool)[])((uint8,bool)[])' '[(1,true),(256,false)]'
ctvm -q same.hex --call 'f(bytes)(string)' 0x61ff22
# Errors and events, without an ABI and with one.
printf '%s\n' 'PUSH selector("OwnableUnauthorizedAccount(address)") << 224 PUSH 0 MSTORE' 'PUSH 0xb0b PUSH 4 MSTORE PUSH 36 PUSH 0 REVERT' | ctas -o error.evm
echo '["error OwnableUnauthorizedAccount(address account)", "event Said(uint8 a, string indexed text, bool b)"]' > abi.json
ctvm -q error.evm
ctvm -q error.evm --abi abi.json
# LOG2 of the call data, under the topics of Said and 9.
echo 'CALLDATASIZE PUSH 0 PUSH 0 CALLDATACOPY PUSH 9 PUSH keccak256("Said(uint8,string,bool)") CALLDATASIZE PUSH 0 LOG2' | ctas -o event.evm
ctvm event.evm --abi abi.json --data 5,1
ctvm event.evm --abi abi.json --data 5,2
# Structs, and the spellings of old compilers and of libraries.
echo '[{"name":"f","constant":true,"gas":9,"inputs":[{"type":"tuple[]","components":[{"type":"uint8"}]}],"outputs":[{"type":"tuple[]","components":[{"type":"uint8"}]}]},' \
  '{"type":"constructor","name":"__init__"},{"type":"fallback","payable":true},{"name":"g","inputs":[{"type":"Lib.Kind"},{"type":"Token"}]},' \
  '{"name":"h","inputs":[{"type":"Set.Data storage"}]}]' > abi.json
ctvm -q same.hex --abi abi.json --call f '[(1),(2)]'
