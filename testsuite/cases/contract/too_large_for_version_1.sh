# Version 1 reaches 256 locals. A function with 300 live at once makes a file of version 2.
{ echo 'fn next(n) { if (n < 0) { return next(n + 1); } print(n); return n + 1; }'; \
  echo 'fn main(v0) {'; \
  for n in $(seq 300); do echo "var v$n = next(v$((n - 1)));"; done; \
  echo "print($(seq -s ' + ' -f 'v%g' 300)); print(\"done\"); }"; } > wide.ct
for level in 0 2; do ctc -O$level wide.ct | ctas -o $level.cil; od -An -tu1 -j4 -N4 $level.cil; done
for file in 0.cil 2.cil; do for engine in interp jit; do ctvm --engine $engine $file | tail -2; done; done
