# A long constant that is mentioned often is shown whole only once.
printf %s 'BEGIN { for (i = 0; i < n; i++) text = text "x"; print ".cil 1\n.method main()"; \
for (i = 0; i < 3; i++) print "ldc_str \"" text "\""; print "ret\n.end" }' > long.awk
awk -v n=1024 -f long.awk | ctas | ctdis | tr -s x
awk -v n=1025 -f long.awk | ctas -o long.cil && ctdis long.cil | tr -s x
awk -v n=160 -f long.awk | ctas | ctobjdump -d | tr -s x
awk -v n=161 -f long.awk | ctas | ctobjdump -d | tr -s x
