# What Cranelift cannot take is interpreted: a method, or an indirect call, with many parameters.
printf '%s\n' 'awk -v n=$1 -v type=$2 '\''BEGIN { print ".cil 2"; printf ".method last(p1: " type; for (i = 2; i <= n; i++) printf ", p" i ": " type; \
print ") -> " type "\nload_local p" n "\nret\n.method main() -> " type; for (i = 1; i <= n; i++) print "ldc_" type " " i; print "call last\nret\n.end" }'\' > parameters
for n in 4096 8197 12000; do sh parameters $n i64 | ctas | ctvm --entry main; done
sh parameters 8200 f64 | ctas | ctvm --entry main
awk 'BEGIN { printf ".cil 2\n.type wide = fn(i32"; for (i = 1; i < 9000; i++) printf ", i32"; print ")\n.method main()\nldc_null wide"; \
for (i = 0; i < 9000; i++) print "ldc_i32 0"; print "call_ref wide\nret\n.end" }' | ctas | ctvm
