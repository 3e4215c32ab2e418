# Two functions with one selector, and IR that a chain cannot hold.
echo 'Contract A { fn f() {} } fn A_f() {} fn f() {}' | ctc --lang contract --target evm
printf 'export fn f(%%x: f64) {\nreturn\n}' | ctc --lang ir --target evm
printf 'extern fn f()' | ctc --lang ir --target evm
printf 'entry fn f() {\nreturn\n}\nentry fn g() {\nreturn\n}' | ctc --lang ir --target evm
printf 'entry fn f(%%x: i256) {\nreturn\n}' | ctc --lang ir --target evm
printf 'entry fn f() {\n%%x: i8 = ushr 1_i8, 1_i8\nreturn\n}' | ctc -O0 --lang ir --target evm

# Pairs and options that are not offered.
echo 'x = 1' | ctc --lang ecll --target cil
echo 'fn main() {}' | ctc --lang contract --target cil --emit abi
echo 'fn main() {}' | ctc --lang contract -D X=1
