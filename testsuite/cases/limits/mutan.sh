# Chains of 100,000 links are not nesting.
printf '%s\n' 'awk -v link="$2" -v start="$1" -v end="$3" '\''BEGIN { printf "big a = this.data[0]; %s", start; for (i = 0; i < 100000; i++) printf link, i, i; print end }'\'' > a.mu' \
  'ctc a.mu | ctas 2> /dev/null | ctvm -q --data $4' > chain
sh chain 'return a' ' + a' '' 2
sh chain 'return a' ' && a' '' 2
sh chain 'return 7' ' ^ 1' '' 2
sh chain 'return ' '!' 'a' 2
sh chain '' 'if a == %d { return %d + 1 } else ' '{}' 99999
# 1,000 levels compile. One more, or 100,000, gets one message.
printf '%s\n' 'yes "$2" | head -n "$1"' > repeat
for n in 1000 1001 100000; do \
  { printf '%s\n' 'big a = this.data[0]; return \'; sh repeat $n '(a + \'; echo 'a \'; sh repeat $n ')\'; echo; } > a.mu; \
  ctc a.mu -o a.s && ctas a.s | ctvm -q --data 1; done
for n in 1000 1001 100000; do \
  { sh repeat $n 'if this.data[0] {' | sed '$s/.*/{/'; echo 'return 9'; sh repeat $n '}'; } > a.mu; \
  ctc a.mu -o a.s && ctas a.s | ctvm -q --data 1; done
# More live variables than the stack can reach, beside arrays and scratch space.
awk 'BEGIN { print "big[2] low; big[400] high"; for (i = 1; i <= 40; i++) print "big v" i " = this.data[0] * " i; \
  print "low[0] = 5; low[1] = 6; call(4, 0, 999, low, high); call(4, 0, 999, v1, v2); big sum = high[0] + high[1]"; \
  for (i = 1; i <= 40; i++) print "sum = sum + v" i; print "return sum" }' > a.mu
for level in -O0 -O2; do ctc $level a.mu | ctas | ctvm -q --data 1; done
