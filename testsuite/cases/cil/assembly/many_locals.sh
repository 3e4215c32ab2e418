# An index above 255 takes the wide opcode, which version 1 lacks. 65,535 locals are the most.
printf %s 'BEGIN { print ".cil " v; print ".method main()"; for (i = 0; i < n; i++) print ".local v" i; \
print "ldc_i4 7\nstore_local v" (n - 1) "\nload_local v" (n - 1) "\nprint_int\nret\n.end" }' > locals.awk
awk -v v=1 -v n=256 -f locals.awk | ctas | ctvm
awk -v v=1 -v n=257 -f locals.awk | ctas
awk -v v=2 -v n=257 -f locals.awk | ctas | ctobjdump -d
awk -v v=2 -v n=65535 -f locals.awk | ctas -o most.cil && ctvm most.cil && ctvm --engine interp most.cil
awk -v v=2 -v n=65536 -f locals.awk | grep -v _local | ctas
