# What legalisation cannot rewrite is refused at its line, and the code around it is not blamed.
printf '%s\n' 'printf "%s\n" "$@" > a.ir' > ir
sh ir 'export fn f() {' '%a: i256 = storage.load 1_i256' '%b: i256 = mul %a, %a' 'chain.log %b, %b, %b' 'halt %b' '}'; ctc a.ir
sh ir 'type V = vector(i256)' 'export fn f() {' '%v: V = vector.new 1_i256' '%b: bytes = bytes.new 1_i256' 'return' '}'; ctc a.ir
sh ir 'export fn f(%text: bytes) {' 'return' '}'; ctc a.ir

# A host function is matched as it is declared.
sh ir 'extern fn read_i64() -> i256' 'export fn f() {' '%a: i256 = call read_i64()' 'return' '}'; ctc a.ir
