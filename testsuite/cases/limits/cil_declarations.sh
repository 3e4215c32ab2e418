# The longest name of a type, the most fields of a record, and the most memory: each, and one more.
printf '%s\n' 'awk -v n=$1 "BEGIN { print \".cil 2\"; $2; print \"\n.end\" }" | ctas -o a.cil 2>&1 | grep ^error || echo built' > run
for n in 255 256; do sh run $n 'printf ".type "; for (i = 0; i < n; i++) printf "T"; print " = record()"'; done
for n in 65535 65536; do sh run $n 'printf ".type T = record(i32"; for (i = 1; i < n; i++) printf ", i32"; print ")"'; done
sh run 0 'print ".method main()\nret"'; for size in 31G 32G; do ctvm a.cil --max-memory $size 2>&1 | head -n 1; done
