# `--dump` shows each method as it is compiled, in order with the program's own output.
printf '%s\n' '.cil 2' '.global calls: i64' '.method scale(n: i64) -> i64' 'load_local n' 'store_global calls' \
'load_local n' 'ldc_i64 3' 'ldc_i64 4' add_i64 mul_i64 ret '.method unused()' ret \
'.method main()' 'ldc_str "before"' print_const 'ldc_i64 6' 'call scale' 'call_host write_i64' 'ldc_str ""' print_const ret .end | ctas -o scale.cil
ctvm scale.cil --dump ir 2>&1
ctvm scale.cil --entry scale 6 --dump passes
# Cranelift's IR has names in place of addresses, so it is the same on every run.
ctvm scale.cil --dump clif 2>&1 | grep -o -e '^;.*' -e '= iconst.i64 <.*>'
ctvm scale.cil --dump clif --timeout 100 > first 2>&1; ctvm scale.cil --dump clif --timeout 100 2>&1 | cmp - first
# Machine code depends on the processor, but each method starts with a block and returns.
ctvm scale.cil --dump asm 2>&1 | grep -o -e '^;.*' -e '^block0:' -e '^  ret'
# What is interpreted is said to be.
ctvm scale.cil --dump ir --engine interp
printf '%s\n' '.cil 1 unverified' '.method main()' 'ldc_i4 0' 'jz end' 'ldc_i4 2' 'end:' 'ldc_i4 3' print_int ret .end | ctas | ctvm --dump asm
awk 'BEGIN { print ".cil 2\n.method main()"; for (i = 0; i < 140000; i++) print "nop"; print "ret\n.end" }' | ctas | ctvm --dump ir
ctvm scale.cil --dump bytes
