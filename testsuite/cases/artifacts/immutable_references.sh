# The places of `let` fields decide whether code may run without its constructor, so garbled ones are refused.
echo 'version 2; Contract Fee { public let fee: u8; }' > Fee.ct; ctc Fee.ct | ctas -o Fee.json
ctvm -q Fee.json --create --state w.json > at; ctvm -q Fee.json --state w.json --at $(cat at) --call fee
for places in '7' '{"fee": 7}' '{"fee": [{"start": 0}]}' '{"fee": [{"start": -1, "length": 32}]}' \
  '{"fee": [{"start": 1, "length": 32}]}' 'null' '{}'; do \
  printf '{"abi": [], "deployedBytecode": {"object": "0x00",\n"immutableReferences": %s}}' "$places" > bad.json; \
  ctvm -q bad.json; echo "status $?"; done
