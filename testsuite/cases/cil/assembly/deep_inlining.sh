# Inlined calls nest 64 deep at most.
printf %s 'BEGIN { print ".cil 1\n.file \"f\"\n.method main()\n.inlined 1 f at 1"; \
for (i = 2; i <= n; i++) print ".inlined " i " f at 1 within " (i - 1); \
print ".line 2 within 64\nldc_str \"x\"\nprint_int\nret\n.end" }' > deep.awk
awk -v n=64 -f deep.awk | ctas -o deep.cil && ctvm deep.cil
awk -v n=65 -f deep.awk | ctas
