# `run N PROGRAM` assembles what awk prints, and shows the start of the code or the errors.
printf '%s\n' 'awk -v n=$1 "BEGIN { $2 }" | ctas --hex 2>&1 | grep -e ^0x -e ^error | cut -c 1-100' > run
# Brackets, blocks, macros, constants and includes: within the limit, and past it.
for n in 1000 1001 100000; do sh run $n 'printf "PUSH "; for (i = 0; i < n; i++) printf "("; printf 7; for (i = 0; i < n; i++) printf ")"'; done
for n in 1000 1001 100000; do sh run $n 'for (i = 0; i < n; i++) print "{"; print "CALLER"; for (i = 0; i < n; i++) print "}"'; done
for n in 990 1010; do sh run $n 'print ".macro m0() { CALLER }"; for (i = 1; i < n; i++) print ".macro m" i "() { m" i - 1 "() }"; print "m" n - 1 "()"'; done
for n in 990 1010; do sh run $n 'print "PUSH c0"; for (i = 0; i < n; i++) print ".const c" i " = c" i + 1; print ".const c" n " = 7"'; done
mkdir i; awk 'BEGIN { for (i = 0; i < 1001; i++) { f = "i/" i; print ".include \"" i + 1 "\"" > f; close(f) } }'; echo CALLER > i/1001
for first in 2 1; do sh run $first 'print ".include \"i/" n "\""'; done
# Chains of 100,000 terms, signs and powers.
for link in '0 +' '-' '1 **'; do sh run 100000 'printf "PUSH "; for (i = 0; i < n; i++) printf "'"$link"' "; print 1'; done
# Data that doubles 60 times, and files that each include the next twice.
sh run 60 'printf ".macro m0() { .bytes \"%01000d\" }\n", 0; for (i = 1; i <= n; i++) print ".macro m" i "() { m" i - 1 "() m" i - 1 "() }"; print "m60()"'
for i in $(seq 60); do printf '.include "%d"\n' $((i + 1)) $((i + 1)) > i/$i; done; : > i/61; sh run 1 'print ".include \"i/1\""'
