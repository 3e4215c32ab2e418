# Each refusal names its line of the IR text, whatever source the text's own locations name.
# The lines of a file are given as arguments.
printf '%s\n' 'printf "%s\n" "$@" > a.ir' > ir
sh ir 'source "gone.lil"' 'export fn f(%x: i64) -> i64 {' '  %y: i64 = add %x, %x at 70' '  %z: i64 = upow %y, %y at 71' '  return %z at 72' '}'; ctc a.ir

# Operations and types. All are reported in one run, each once in a function.
sh ir 'export fn f(%x: i64) {' '%a: i8 = trunc %x' '%b: i8 = trunc %x' '%c: i256 = chain.caller' 'check.index %x, %x' 'jump b(1_i16)' 'b(%d: i16):' 'halt' '}'; ctc -O0 a.ir
sh ir '' 'export fn f() -> i256 {' 'abort' '}'; ctc a.ir

# A fault that the passes remove is no fault, and one that they copy is reported once.
sh ir 'export fn f() -> i32 {' '%a: i32 = zext 1_i8' 'return %a' '}'; ctc a.ir | ctas | ctvm --entry f; ctc -O0 a.ir
sh ir 'export fn f(%x: i64) -> i64 {' '%y: i64 = upow %x, %x' 'return %y' '}' 'export fn g(%x: i64) -> i64 {' '%y: i64 = call f(%x)' 'return %y' '}'; ctc a.ir

# Declarations.
sh ir 'type Fine = vector(i64)' 'type Pair = record(i64, i8)' 'global total: i16'; ctc a.ir
sh ir 'export fn f() {' 'return' '}' 'export fn "g\u{0}"() {' 'return' '}'; ctc a.ir

# Host functions.
sh ir 'extern fn sqrt(i32) -> i8' 'export fn f() {' '%x: i8 = call sqrt(4_i32)' 'return' '}'; ctc --check a.ir
sh ir 'type F = fn(f64) -> f64' 'extern fn sqrt(f64) -> f64' 'export fn f() -> F {' '%f: F = function.ref sqrt' 'return %f' '}'; ctc a.ir

# What is accepted keeps the locations that it was given.
sh ir 'source "gone.lil"' 'export fn f(%x: i64) -> i64 {' '  return %x at 72' '}'; ctc a.ir
