for name in constants unbox simplify numbering retests ranges dead-code cfg rotate recursion exits parity no-return unroll conditions speculate expose forward hoist version selects strength inline inline-small dead-functions; do \
  echo 'export fn main() -> i32 {' > a.ir; echo 'return 7_i32' >> a.ir; echo '}' >> a.ir; \
  ctc --passes $name --emit passes a.ir | grep '^; after'; done
