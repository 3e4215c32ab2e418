# `-Os` makes less code than `-O2`, and that code does the same.
printf '%s\n' 'for level in 2 s; do ctc -O$level "$@" | ctas -o $level.evm; done' \
  'test $(wc -c < s.evm) -lt $(wc -c < 2.evm) && echo smaller' > build

sh build $ROOT/testsuite/bench/contracts/token.ct
ctc --emit abi $ROOT/testsuite/bench/contracts/token.ct -o abi.json
for level in 2 s; do (run="ctvm -q --abi abi.json --state $level.json"; at=$($run $level.evm --create Coin C 18); \
  $run --at $at --call mint 0xb0b 900; $run --at $at --from 0xb0b --call transfer 0xca7 250; \
  $run --at $at --call balanceOf 0xb0b; $run --at $at --call name; \
  $run --at $at --from 0xca7 --call transfer 0xb0b 251) 2>&1 | sed 's/ at pc [^:]*//' > $level.txt; done
cmp 2.txt s.txt && cat s.txt

sh build --target evm $ROOT/testsuite/bench/native/queens.lil
for level in 2 s; do ctvm -q $level.evm --data 6; done

# On CIL it is the same as `-O2`.
for level in 2 s; do ctc -O$level $ROOT/testsuite/bench/native/queens.lil -o $level.s; done; cmp 2.s s.s
