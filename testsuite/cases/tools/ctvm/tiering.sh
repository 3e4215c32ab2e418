# `auto` compiles nothing in a short run. In a long one it compiles the hot loop and its callee.
printf '%s\n' 'int walk(int n) {' '  if ((n < 2)) { return n }' '  return (walk((n / 2)) + walk((n % 2)))' '}' \
'int main() {' '  int n, i, sum' '  n := input()' '  while ((i < n)) { sum := (sum + walk(i))' '    i := (i + 1) }' \
'  print(sum, "\n")' '  return 0' '}' > bits.lil
ctc -O0 bits.lil | ctas -o bits.cil
echo 10 | ctvm bits.cil --engine auto --dump ir
echo 100000 | ctvm bits.cil --engine auto --dump ir 2>&1 | grep -e '^;' -e '^[0-9]' | sed 's/_at_[0-9]*//'
for when in always 1 2 3 4 5; do echo 100 | ctvm bits.cil --tier-up $when; done
ctvm bits.cil --tier-up sometimes
ctvm bits.cil --tier-up always --engine jit
# A loop has operands below it, leaves by two exits and by a return, and holds the only reference to a text.
printf '%s\n' '.cil 2' '.method main(n: i64) -> f64' '.local i: i64' '.local word: text' 'ldc_str "kept\n"' 'call_host text_of' 'ldc_f64 0.5' \
'again:' 'ldc_f64 1.0' add_f64 'ldc_str "new\n"' 'call_host text_of' 'store_local word' \
'load_local i' 'ldc_i64 1' add_i64 'store_local i' 'load_local i' 'ldc_i64 7' ne_i64 'jnz on' 'load_local n' 'ldc_i64 8' eq_i64 'jnz early' 'ldc_f64 -1.0' ret \
'on:' 'load_local i' 'load_local n' lt_i64 'jnz again' 'ldc_f64 100.0' add_f64 \
'early:' 'call show' 'load_local word' 'load_local i' i64_to_f64 'call show' add_f64 ret \
'.method show(word: text, x: f64) -> f64' 'ldc_i32 1' 'load_local word' 'ldc_i32 4' 'call_host stream_write' 'load_local x' ret .end | ctas -o exits.cil
for n in 5 8 9; do ctvm exits.cil --entry main $n --engine interp | tee wanted; ctvm exits.cil --entry main $n --tier-up always --gc-stress | cmp - wanted; done
# A huge method stays interpreted and calls a compiled one, which calls it again, 100,000 calls deep.
awk 'BEGIN { print ".cil 2\n.method huge(n: i64, d: i64) -> i64\njmp start"; for (i = 0; i < 140000; i++) print "nop"; \
print "start:\nload_local n\nldc_i64 0\neq_i64\njz deeper\nldc_i64 7\nload_local d\ndiv_i64\nret\ndeeper:"; \
print "load_local n\nldc_i64 1\nsub_i64\nload_local d\ncall main\nldc_i64 1\nadd_i64\nret"; \
print ".method main(n: i64, d: i64) -> i64\nload_local n\nload_local d\ncall huge\nret\n.end" }' | ctas -o deep.cil
for engine in auto jit interp; do ctvm deep.cil --engine $engine --entry main 50000 1; done
for engine in auto jit interp; do ctvm deep.cil --engine $engine --entry main 50000 0; done
for engine in auto jit interp; do ctvm deep.cil --engine $engine --entry main --max-stack 1M -- -1 1; done
# A hot loop in a huge method is compiled alone, and the time limit holds in it.
awk 'BEGIN { print ".cil 2\n.method main(n: i64) -> i64\n.local i: i64"; for (i = 0; i < 140000; i++) print "nop"; \
print "again:\nload_local i\nldc_i64 1\nadd_i64\nstore_local i\nload_local i\nload_local n\nne_i64\njnz again\nload_local i\nret\n.end" }' | ctas -o loop.cil
ctvm loop.cil --entry main 1000000 --dump ir 2>&1 | grep -e '^;' -e '^[0-9]'
for engine in auto jit; do ctvm loop.cil --engine $engine --entry main 0 --timeout 0.05 2>&1 | head -1; done
# A loop that was compiled for small values is entered with a negative one, and then with a huge one.
awk 'BEGIN { print ".cil 2\n.method main()\nldc_i64 7\ncall halves\nldc_i64 -7\ncall halves\nldc_i64 10000000001\ncall halves\nret"; \
print ".method halves(x: i64)\n.local i: i64"; for (i = 0; i < 140000; i++) print "nop"; \
print "again:\nload_local x\nldc_i64 2\ndiv_i64\ncall_host write_i64\nldc_str \"\"\nprint_const"; \
print "load_local i\nldc_i64 1\nadd_i64\nstore_local i\nload_local i\nldc_i64 2\nlt_i64\njnz again\nret\n.end" }' | ctas | ctvm --tier-up always
# The passes make a call of a known function value direct, and its callee is too large to be inlined.
awk 'BEGIN { print ".cil 2\n.type action = fn() -> i64\n.method first() -> i64\nldc_i64 1\nret\n.method second() -> i64\nldc_i64 2\nret"; \
print ".method large() -> i64"; for (i = 0; i < 50000; i++) print "nop"; print "ldc_i64 3\nret"; \
print ".method main() -> i64\nldc_method large as action\ncall_ref action\nret\n.end" }' | ctas | ctvm --engine jit --entry main
# No engine keeps an object for a local that is not read again. Two of these vectors would not fit.
printf '%s\n' '.cil 2' '.type Words = vector(i64)' '.method main() -> i64' '.local old: Words' '.local new: Words' \
'ldc_i64 1000000' 'vector_new Words' 'store_local old' 'load_local old' vector_len \
'ldc_i64 1000000' 'vector_new Words' 'store_local new' 'load_local new' vector_len add_i64 ret .end | ctas -o dead.cil
for engine in auto jit interp; do ctvm dead.cil --engine $engine --entry main --max-memory 12M; done
