# 100,000 frames fit by default, even frames of 300 live values.
awk 'BEGIN { print "int down(int n) {\nint sum\nif ((n == 0)) {\nreturn 0\n}"; \
  for (i = 0; i < 300; i++) print "int v" i "\nv" i " := (1000 / (n + " i "))"; print "sum := down((n - 1))"; \
  for (i = 0; i < 300; i++) print "sum := ((sum + v" i ") - (v" i " * 1))"; \
  print "return (sum + 1)\n}\nvoid main() {\nprint(down(100000), \"\\n\")\n}" }' > a.lil
ctc a.lil | ctas -o a.cil && ctvm a.cil && ctvm a.cil --engine interp
