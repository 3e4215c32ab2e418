# The JIT hands a method to the interpreter if more than 4,096 values change in its loop. This one
# turns a ring of locals, allocates, and divides by its argument, while its native caller holds a text.
awk 'BEGIN { n = 4200; print ".cil 2\n.method turn(turns: i64, word: text, scale: f64) -> f64\n.local left: i64"; \
for (i = 0; i < n; i++) print ".local v" i ": i64"; print "load_local turns\nstore_local left\nldc_i64 60\nstore_local v3\nagain:"; \
for (i = 0; i < n; i++) print "load_local v" (i + 1) % n; for (i = n - 1; i >= 0; i--) print "store_local v" i }' > ring.s
printf '%s\n' 'ldc_str "garbage"' 'call_host text_of' pop 'load_local left' 'ldc_i64 1' sub_i64 'store_local left' \
'load_local left' 'ldc_i64 0' gt_i64 'jnz again' 'ldc_i32 1' 'load_local word' 'ldc_i32 5' 'call_host stream_write' \
'load_local v0' 'load_local turns' div_i64 i64_to_f64 'load_local scale' mul_f64 ret >> ring.s
printf '%s\n' '.method main(turns: i64) -> f64' '.local word: text' 'ldc_str "kept\n"' 'call_host text_of' 'store_local word' \
'ldc_i64 3' 'load_local word' 'ldc_f64 0.5' 'call turn' 'load_local turns' 'load_local word' 'ldc_f64 0.25' 'call turn' add_f64 \
'ldc_i32 1' 'load_local word' 'ldc_i32 5' 'call_host stream_write' ret .end >> ring.s
ctas ring.s -o ring.cil
for engine in jit interp; do ctvm ring.cil --entry main 3 --engine $engine --gc-stress; done
for engine in jit interp; do ctvm ring.cil --entry main 0 --engine $engine; done
ctvm ring.cil --entry main 3 --dump asm 2>&1 | grep '^;'
# The interpreter reads a record that native code has made in used memory. Its fields are false and 7.
printf '%s\n' '.cil 2' '.type Pair = record(bool, i32)' '.global pair: Pair' > narrow.s
sed -e 1d -e '/^ret$/,$d' ring.s >> narrow.s
printf '%s\n' 'load_global pair' 'record_get 0' 'jz right' 'ldc_str "wrong"' print_const 'right:' 'load_global pair' 'record_get 1' i32_to_any print_int ret \
'.method main()' '.local word: text' 'ldc_str "kept\n"' 'call_host text_of' 'store_local word' 'ldc_bool false' 'ldc_i32 7' 'record_new Pair' pop \
'ldc_bool false' 'ldc_i32 7' 'record_new Pair' pop 'ldc_bool false' 'ldc_i32 7' 'record_new Pair' 'store_global pair' \
'ldc_i64 1' 'load_local word' 'ldc_f64 0.5' 'call turn' pop ret .end >> narrow.s
ctas narrow.s -o narrow.cil
for engine in jit interp; do ctvm narrow.cil --engine $engine --gc-stress; done
# A native caller sees what an interpreted callee has stored: the global goes from 1 to 2.
printf '%s\n' '.cil 2' '.global seen: i64' > store.s
sed -e 1d -e '/^ret$/,$d' ring.s >> store.s
printf '%s\n' 'ldc_i64 2' 'store_global seen' ret '.method main() -> i64' 'ldc_i64 1' 'store_global seen' \
'ldc_i64 1' 'ldc_str "kept\n"' 'call_host text_of' 'ldc_f64 0.5' 'call turn' pop 'load_global seen' ret .end >> store.s
ctas store.s | ctvm --entry main
