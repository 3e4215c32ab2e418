# Each failure of Contract 2 has its cause and its line, with no frame of the runtime. The script runs a
# statement at both levels and on both engines, and shows more than one run only if they differ.
printf '%s\n' 'printf "version 2;\nenum Side { Buy }\nfn act(n: u256) {\n    %s\n}\nfn main() { act(2); }\n" "$1" > a.ct' \
    'for level in -O0 -O2; do for engine in jit interp; do ctc $level a.ct | ctas | ctvm --engine $engine > run$level$engine 2>&1; echo "status $?" >> run$level$engine; done; done' \
    'cat run-O2jit; for run in run-*; do cmp -s $run run-O2jit || cat $run; done' > try
sh try 'assert(n == 1);'
sh try 'print(u256.max * n);'
sh try 'print(i64.min * i64(n));'
sh try 'print(1e70 / (n - 2));'
sh try 'print(7 % (n - 2));'
sh try 'print(Side(n));'
sh try 'let words = new u256[n]; print(words[n]);'
sh try 'let text = "ab"; print(text[n]);'
sh try 'let text = "ab"; print(text[1..n + 1]);'
sh try 'let words = new u256[n << 100]; print(words.length);'
sh try 'print(abi.decode<u8>(abi.encode(n + 254)));'
sh try 'require(n == 1, "n is " + string(n));'
