# The warning of code that is too large names the largest functions as the source does. Sizes are
# shown as N, since they change with the optimiser.
printf '%s\n' "grep -E 'warning|help' | sed -E 's/[0-9]+ bytes/N bytes/g'" > masked
printf '%s\n' 'awk -v n=$1 -v line="$2" "BEGIN { for (i = 1; i <= n; i++) { text = line; gsub(/#/, i * 100003, text); print text } }"' > repeat

# All three functions are inlined into the dispatcher, and the private one into its caller too.
(echo 'version 2; Contract Big { total: u256; event Seen(n: u256);'; \
  echo 'public fn small(n: u256) {'; sh repeat 100 'emit Seen(n ^ #);'; echo '}'; \
  echo 'public fn middle(n: u256) {'; sh repeat 250 'emit Seen(n ^ #);'; echo 'large(n); }'; \
  echo 'fn large(n: u256) {'; sh repeat 450 'emit Seen(n ^ #);'; echo '} }') > big.ct
ctc big.ct | ctas -o Big.json 2>&1 | sh masked
ctc -Os big.ct | ctas -o big.hex 2>&1 | sh masked

# Creation code has a limit of its own.
(echo 'version 2; Contract Slow { event Seen(n: u256); constructor(n: u256) {'; sh repeat 2000 'emit Seen(n ^ #);'; \
  echo '} public fn one() -> u8 { return 1; } }') > slow.ct
ctc slow.ct | ctas -o Slow.json 2>&1 | sh masked

# The other languages.
(echo 'Contract Outer { fn mix(a) {'; sh repeat 3000 'a = a * a + # % 1000;'; echo 'return a; } }'; echo 'fn main() { print(Outer.mix(3)); }') > old.ct
ctc --target evm old.ct | ctas -o a.hex 2>&1 | sh masked
(echo 'int mix(int a) {'; sh repeat 3000 'a := ((a * a) + #)'; echo 'return a'; echo '}'; \
  printf '%s\n' 'int main() {' 'print(mix(input()))' 'return 0' '}') > a.lil
ctc --target evm a.lil | ctas -o a.hex 2>&1 | sh masked
(sh repeat 4000 'contract.storage[#] = tx.data[0]') > a.cll
ctc a.cll | ctas -o a.hex 2>&1 | sh masked
(sh repeat 4000 'contract.storage[#] = this.data[0]') > a.mu
ctc a.mu | ctas -o a.hex 2>&1 | sh masked

# The assembly of a program that surely fits names no functions.
ctc $ROOT/testsuite/bench/contracts/token.ct | grep -c '\.function'
