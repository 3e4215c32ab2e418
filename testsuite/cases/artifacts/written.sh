# `ctas` writes an artifact for an output named `.json`. This contract has each kind of item and type.
printf '%s\n' 'version 2;' 'enum Size { Small, Large }' 'struct Tag { text: string; marks: u8[2][]; }' \
  'Contract Shop {' '  struct Item { size: Size; tags: Tag[]; }' \
  '  public let owner: address;' '  public let fee: i16;' '  public sold: Dict<address, u256>;' \
  '  event Sold(indexed to: address, item: Item);' '  error Closed(shop: Shop);' \
  '  <Payable> constructor(charge: i16) { owner = msg.sender; fee = charge; }' \
  '  receive() {}' '  fallback() {}' \
  '  public fn echo(items: Item[1]) -> (Item[1], bool) { return (items, true); }' \
  '  <Named("$buy")> <Payable> public fn buy(item: Item) { emit Sold(msg.sender, item); }' \
  '  public fn close() { throw Closed(Shop(address(this))); }' '}' > Shop.ct
ctc Shop.ct | sed '/^}/q'
ctc Shop.ct | ctas -o Shop.json
sed '/^  "abi"/,/^  \]/d; s/0x[0-9a-f]\{8,\}/CODE/; s/"start": [0-9]*/"start": OFFSET/' Shop.json
# Nothing of the ABI is lost on the way, and the creation code is what the other forms hold.
ctc --emit abi Shop.ct | tr -d ' \n' > abi; tr -d ' \n' < Shop.json | grep -c -F -f abi
ctc Shop.ct | ctas --hex > hex; grep -c -F -f hex Shop.json
ctc Shop.ct | ctas --deploy -o Again.json; cmp Shop.json Again.json
# The other tools read it with its ABI, and know its `let` fields.
ctobjdump -t Shop.json | sed 's/  *[0-9a-f]\{4\}  */ /'
ctdis Shop.json | ctas --hex > runtime; grep -c "\"$(cat runtime)0\{128\}\"" Shop.json
# A getter that returns a word from after the code does not make that code look like a constructor.
echo "$(cat runtime)$(printf '%0128d' 0)" | ctobjdump -t | grep -c ^0x
ctvm -q Shop.json --call echo '[(1,[("new",[[1,2]])])]'
ctvm -q Shop.json --call fee
ctvm -q Shop.json --state w.json --create -- -5 > at
ctvm -q Shop.json --state w.json --at $(cat at) --call fee
ctvm -q Shop.json --state w.json --at $(cat at) --call close 2>&1 | sed 's/ at pc [^:]*//'
# A constructor that always fails deploys nothing.
echo 'version 2; Contract Never { constructor() { throw; } }' > Never.ct
ctc Never.ct | ctas -o Never.json; cat Never.json
# Assembly without `.contract` gives what can be known.
echo PUSH 7 PUSH 0 MSTORE PUSH 32 PUSH 0 RETURN > seven.s; ctas seven.s -o seven.json; cat seven.json
ctvm -q seven.json; ctvm -q --format evm seven.json; ctvm -q seven.json --call 'f()(uint8)'
printf '.evm creation\nSTOP\n.end\n' | ctas -o empty.json 2> /dev/null; grep object empty.json
ctas --deploy seven.s | ctdis | sed '/^\.evm/d; /^\.end/d' | ctas -o twice.json
# Hex and CIL are written as such under any name.
ctas seven.s --hex -o hex.json; cat hex.json
echo 'void main() { print(7) }' > seven.lil; ctc seven.lil | ctas -o cil.json; ctvm cil.json; echo
