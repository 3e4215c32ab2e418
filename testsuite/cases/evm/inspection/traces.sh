# Every jump that a run takes is an edge of the graph. `check FILE` counts what is said of the
# computed jumps, and shows each jump in the file `trace` that has no edge.
printf '%s\n' 'ctobjdump --cfg --json $1 | tr -d " \n\"" | tr "{" "\n" > blocks' \
  'grep -o "targets:[a-z]*" blocks | sort -u' \
  'sed -n "s/.*end:\([0-9]*\).*successors:.\([0-9,]*\).*/\1,\2/p" blocks | awk -F, "{ for (i = 2; i <= NF; i++) print \$1 - 1, \$i }" > edges' \
  'sed -n "s/^{\"pc\":\([0-9]*\),.*\"opName\":\"\([A-Z0-9]*\)\".*/\1 \2/p" trace | awk "last ~ /^JUMPI?\$/ { print from, \$1 } { from = \$1; last = \$2 }" > taken' \
  'test -s taken || echo no jump was taken' '! grep -v -x -F -f edges taken' > check
printf '%s\n' 'file=$1; shift; ctvm $file --state $file.json --from 0x1 --trace --json --call "$@" >> trace 2>&1; true' > call
cp "$FIXTURES"/purse_*.hex "$FIXTURES"/pointers.hex .

for name in sparse dense venom 0_2_16 0_3_4; do file=purse_$name.hex; rm -f trace; \
  sh call $file 'mint(address,uint256)' 0x0000000000000000000000000000000000000001 9; sh call $file 'burn(uint256)' 1; \
  for amount in 5 500; do sh call $file 'transfer(address,uint256)' 0x0000000000000000000000000000000000000002 $amount; done; \
  sh call $file 'missing()'; sh check $file; ctobjdump -t $file | cut -c 1-10 > $name; cmp sparse $name; done
ctobjdump -t purse_dense.hex

# The pointer in storage makes one jump incomplete. The stub for a null pointer never returns.
rm trace; for doubles in true false; do sh call pointers.hex 'pick(bool,uint256)' $doubles 3; \
  sh call pointers.hex 'choose(bool)' $doubles; sh call pointers.hex 'run(uint256)' 3; done; \
  sh call pointers.hex 'attempt(uint256)' 4; sh check pointers.hex
grep -c targets:incomplete blocks

# A recursive function of `ctc` keeps its return address in memory.
printf '%s\n' 'int fib(int n) {' 'if ((n < 2)) { return n }' 'return (fib((n - 1)) + fib((n - 2)))' '}' \
  'void main() { print(fib(input())) }' > fib.lil
ctc --target evm fib.lil | ctas -o fib.evm && ctvm fib.evm --data 5 --trace --json > trace 2>&1 && sh check fib.evm
