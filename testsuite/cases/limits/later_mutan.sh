# Constants that double in size, or that nest ever deeper, are refused with one message.
awk 'BEGIN { print "#define C0 1"; for (i = 1; i <= 60; i++) print "#define C" i " C" i - 1 " + C" i - 1; print "return C60 + C60" }' | ctc --lang mutan
for n in 900 100000; do \
  awk -v n=$n 'BEGIN { print "#define C0 7"; for (i = 1; i <= n; i++) print "#define C" i " C" i - 1; print "return C" n }' > a.mu; \
  ctc a.mu -o a.s && ctas a.s | ctvm -q; done
# Code blocks nest like any others.
for n in 999 1001; do \
  awk -v n=$n 'BEGIN { for (i = 0; i < n; i++) print "return compile {"; for (i = 0; i < n; i++) print "}" }' > a.mu; \
  ctc --emit ir a.mu -o a.ir && ctc --target evm a.ir | ctas -o a.evm && echo built; done
awk 'BEGIN { for (i = 0; i < 1001; i++) print "module m {"; for (i = 0; i < 1001; i++) print "}" }' | ctc --lang ir
