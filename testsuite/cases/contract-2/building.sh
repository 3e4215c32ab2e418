# What `ctc` builds of a file, and what it can say about it.
printf '%s\n' 'version 2;' 'enum Side { Buy, Sell }' 'struct Order { side: Side; amounts: u64[2]; }' \
  'Contract First { public fn one() -> u8 { return 1; } }' \
  'Contract Book { open: bool; public orders: Dict<address, Order>; public let fee: u16;' \
  '  event Placed(indexed by: address, order: Order); error Closed();' \
  '  constructor(rate: u16) { fee = rate; }' \
  '  <Payable> public fn place(order: Order) { require(open, Closed()); emit Placed(msg.sender, order); } }' \
  'Contract Face { public fn two() -> u8; }' > book.ct
ctc --emit abi book.ct
ctc --emit layout book.ct
ctc --emit ast book.ct
ctc --contract First book.ct | ctas -o first.json && ctvm -q --state world --create first.json > address
ctvm -q --state world --abi first.json --at "$(cat address)" --call one
ctc --contract Frist book.ct
ctc --contract Face book.ct
ctc --contract Face --emit abi book.ct
ctc --target cil book.ct

# A file with nothing to build, and one with `main`.
echo 'version 2;' > empty.ct; ctc empty.ct
ctc --check empty.ct
echo 'version 3;' > later.ct; ctc later.ct
echo 'version 2; fn main() { print(msg.sender); }' > main.ct; ctc main.ct
ctc --emit abi main.ct

# An import is read once, from beside its importer or from a folder of `-I`.
mkdir lib; echo 'version 2; import "b.ct"; const A: u8 = B + 1;' > lib/a.ct
echo 'version 2; import "a.ct"; const B: u8 = 2;' > lib/b.ct
echo 'version 2; import "a.ct"; import "lib/b.ct"; fn main() { print(A * B); }' > user.ct
ctc user.ct
ctc -I lib --target evm user.ct | ctas | ctvm -q
echo 'fn old() {}' > old.ct; echo 'version 2; import "old.ct";' > user.ct; ctc --check user.ct

# Each contract holds two copies of the one before it.
{ echo 'version 2; Contract C0 {}'; for n in 1 2 3 4 5 6 7 8 9 10 11; do \
  echo "Contract C$n { constructor() { new C$((n - 1))(); } public fn f() { new C$((n - 1))(); } }"; done; } > doubling.ct
ctc doubling.ct
