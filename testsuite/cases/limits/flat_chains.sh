# Chains of 100,000 links are not nesting: they compile, run, and print as trees.
printf '%s\n' 'for level in -O0 -O2; do ctc $level $1 | ctas | ctvm; done; ctc --emit ast $1 | tail -c 3' > run
awk 'BEGIN { print "fn f(a) { return a"; for (i = 0; i < 100000; i++) print "+ a"; print "; } fn main() { print(f(2)); }" }' > sum.ct
sh run sum.ct
awk 'BEGIN { print "fn f(a) { return 1"; for (i = 0; i < 100000; i++) print "&& a"; print "; } fn main() { print(f(2)); }" }' > and.ct
sh run and.ct
awk 'BEGIN { print "fn main() { var a;"; for (i = 0; i < 100000; i++) print "a ="; for (i = 0; i <= 100000; i++) print "-"; print "7; print(a); }" }' > assign.ct
sh run assign.ct
