# More values are alive across a loop than liveness lists for a block: 600 multiples of the argument.
# For 2, they add up to 600 * 601 = 360600, and the loop adds 0 + 1 + 2 + 3. The sum is taken twice.
printf '%s\n' 'BEGIN {' '  print "version 2; Contract Crowd {"' \
  '  print "public fn twice(n: u256) -> u256 { return sum(n, 0) + sum(n, " depth "); }"' \
  '  print "fn sum(n: u256, depth: u8) -> u256 {"' \
  '  for (i = 1; i <= 600; i++) print "let v" i " = n * " i ";"' \
  '  print "var total: u256 = 0; for (i in 0..2 * n) { total += i; }"' \
  '  if (depth) print "if (depth > 0) { total += sum(n + 1, depth - 1); }"' \
  '  for (i = 1; i <= 600; i++) print "total += v" i ";"' \
  '  print "return total; } }"' '}' > crowd.awk
printf '%s\n' 'for level in -O0 -O2; do' \
  '  awk -v depth=$1 -f crowd.awk | ctc --lang contract $level | ctas -o a.json 2> /dev/null' \
  '  ctvm -q a.json --call twice 2' 'done' > run
sh run 0
# A recursive call saves them all. For 3, it adds 540900 + 15.
sh run 1
