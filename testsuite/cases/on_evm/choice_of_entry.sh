# Call data that starts with a selector calls that function at any length. Other whole words run `main`.
printf 'void f(int n) { print("f " n "\\n") }\nvoid none() { print("none\\n") }\nvoid main() { print("main\\n") }\n' > a.lil
printf 'fn f(n) { print(n); }\nfn main() { print("main"); }\n' > a.ct
ctc --target evm a.lil | ctas -o little.evm && ctc --target evm a.ct | ctas -o contract.evm
printf '%s\n' 'file=$1 data=$(echo ".bytes $2" | ctas --hex); shift 2; ctvm -q $file --calldata $data "$@" 2> /dev/null || echo reverted' > call
sh call little.evm 'selector("f(int64)"), bytes(32, 5), bytes(28, 0)'
sh call contract.evm 'selector("f(int32)"), bytes(32, 5), bytes(28, 9)'
sh call little.evm 'selector("none()"), bytes(28, 0)'
sh call little.evm 'selector("f(int64)"), bytes(28, 0)'
sh call little.evm 'selector("other()"), bytes(28, 0)'
sh call little.evm 'selector("other()"), bytes(32, 0)'

# Nothing could get ether out again, so no call may bring any.
for file in little.evm contract.evm; do ctvm -q $file; ctvm -q $file --value 1 2> /dev/null || echo reverted; done
sh call little.evm 'bytes(32, 7)' --value 1
sh call contract.evm 'selector("f(int32)"), bytes(32, 5), bytes(28, 0)' --value 1
for file in a.lil a.ct; do ctc --emit abi $file | grep -B1 -A1 fallback | grep -o '[a-z]*payable'; done
