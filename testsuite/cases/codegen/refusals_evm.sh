# Each refusal names its line of the IR text, whatever source the text's own locations name.
# The lines of a file are given as arguments.
printf '%s\n' 'printf "%s\n" "$@" > a.ir' > ir
sh ir 'source "gone.lil"' 'export fn f(%x: i64) -> i64 {' '  %y: i64 = ushr %x, %x at 70' '  return %y at 71' '}'; ctc --target evm a.ir

# Operations and types. All are reported in one run.
sh ir 'entry fn f() {' '%a: f64 = fneg 1_f64' '%b: big = read.big' 'check.index 0_i64, 1_i64' 'jump b(1_f32)' 'b(%c: f32):' 'halt' '}'; ctc -O0 --target evm a.ir
sh ir 'export fn f() {' '%code: i256 = chain.gas' 'chain.panic %code' 'abort' '}'; ctc --target evm a.ir

# A nested module.
sh ir 'entry fn f() {' '%size: i256 = module.size body' 'halt %size' '}' 'module body {' '  entry fn g() {' '    %x: big = read.big' '    halt' '  }' '}'; ctc --target evm a.ir

# The ABI blames the declaration of a function, and not its first statement.
sh ir '' 'export fn f() -> str {' 'return "text"' '}'; ctc --emit abi a.ir
printf '%s\n' 'Contract A { fn f() {} }' 'fn f() {}' 'fn A_f() {' '    print(1);' '}' > a.ct; ctc --target evm a.ct
printf '%s\n' 'void f8491() {' '    print(1)' '}' 'void f130736() {' '    print(2)' '}' 'void main() {}' > a.lil; ctc --target evm a.lil
