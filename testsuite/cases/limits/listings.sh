# Small objects that name one large thing many times. `size` gives the kilobytes that it reads.
printf '%s\n' 'awk "BEGIN { for (long = \"x\"; length(long) < 100000; ) long = long long; $1 }" | ctas -o a.cil' > object
echo 'echo $(($(wc -c) / 1000)) KB' > size
# 2,000 methods with one long name.
sh object 'print ".cil 1\n.const \"" long "\""; for (i = 0; i < 2000; i++) print ".method @0() index " i "\nret"; print ".end"'
sh size < a.cil; ctdis a.cil | sh size; ctobjdump -f -s a.cil | sh size
ctobjdump a.cil
ctobjdump --json -d a.cil
ctvm a.cil 2>&1 | sh size
# 2,000 instructions that go back and forth between two long lines of a file with a long name.
sh object 'print ".cil 1\n.file \"" long "\"\n.method main()\n.inlined 1 f at 1 \"" long "\""; \
  for (i = 0; i < 2000; i++) print ".line " i % 2 + 1 " within 1\nnop"; print "ldc_str \"\"\nprint_int\nret\n.end"'
sh size < a.cil; ctdis a.cil | sh size; ctobjdump -S a.cil | sh size; ctvm a.cil 2>&1 | sh size
# 5,000 mentions of a constant that is all escapes. They go by its offset.
sh object 'printf ".cil 1\n.const \""; for (i = 0; i < 1000; i++) printf "\\u{1b}"; \
  print "\"\n.method main()"; for (i = 0; i < 5000; i++) print "ldc_str @0"; print "ret\n.end"'
sh size < a.cil; ctdis a.cil | sh size; mv a.cil escapes.cil
# 100 empty methods of version 1, each with 65,535 arguments.
{ printf 'CIL1\1\0\0\0\2\0\0\0f\0\144\0\0\0'; for i in $(seq 100); do printf '\0\0\0\0\377\377\377\377\0\0\0\0\0\0\0\0'; done; printf '\0\0\0\0'; } > wide
ctdis wide
ctobjdump -f wide
