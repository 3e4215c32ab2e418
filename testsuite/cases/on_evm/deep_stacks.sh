# There is no "stack too deep". Each program prints on the EVM what it prints on CIL.
printf '%s\n' 'ctc $1 | ctas | ctvm; for level in -O0 -O2; do ctc $level --target evm $1 | ctas | ctvm -q; done' > run

# 20 parameters and 40 live locals, across a recursive call that rotates the parameters.
awk 'BEGIN { printf "fn f(n"; for (i = 1; i < 20; i++) printf ", p" i; print ") { if (n == 0) { return p1; }"; \
  for (i = 0; i < 40; i++) print "var v" i " = p" i % 19 + 1 " * " i " + n;"; \
  printf "var sum = f(n - 1"; for (i = 1; i < 20; i++) printf ", p" i % 19 + 1; print ");"; \
  for (i = 0; i < 40; i++) print "sum = sum * 3 + v" i ";"; \
  printf "return sum + p19; } fn main() { print(f(30"; for (i = 1; i < 20; i++) printf ", " i; print ")); }" }' > wide.ct
sh run wide.ct

# 30 variables that change places in every round of a loop.
awk 'BEGIN { print "fn main() { var kept; var round;"; for (i = 0; i < 30; i++) print "var v" i " = " i ";"; \
  print "while (round < 7) { round = round + 1; kept = v0;"; for (i = 0; i < 29; i++) print "v" i " = v" i + 1 ";"; \
  print "v29 = kept; } print(v0 * 10000 + v22 * 100 + v29); }" }' > ring.ct
sh run ring.ct

# Recursion, direct and mutual, far past the EVM's 1,024 places; and a chain of 600 functions.
echo 'fn down(n) { if (n == 0) { return 0; } return other(n - 1) + 1; } fn other(n) { return down(n) + 1; } fn main() { print(down(5000)); }' > deep.ct
sh run deep.ct
awk 'BEGIN { print "fn f0(a) { return a; }"; for (i = 1; i < 600; i++) print "fn f" i "(a) { return f" i - 1 "(a + 1) + a; }"; print "fn main() { print(f599(0)); }" }' > chain.ct
sh run chain.ct 2>&1 | sed 's/takes [0-9]* bytes/takes N bytes/; /help:/d' | grep .
