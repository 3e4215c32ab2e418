# A chain of 20,000 functions, each small enough to inline, and an error at its far end.
awk 'BEGIN { print "fn f0(a) { return 1 / a; }"; for (i = 1; i < 20000; i++) print "fn f" i "(a) { return f" i - 1 "(a); }" }' > a.ct
ctc a.ct | ctas -o a.cil && ctvm a.cil --entry f19999 1
ctvm a.cil --entry f19999 0 2>&1 | grep -v '^      ' | sed -n '1,3p; 21,23p; $p'
