# The code at 0x…1000 returns its slots 1 and 0x10, and the BALANCE of 0xb0b.
cp "$FIXTURES/genesis.json" w.json
ctvm -q --state w.json --at 0x1000 --from 0xb0b --value 1
cat w.json
# Saving is stable: another run changes only the nonce.
cp w.json before; ctvm -q --state w.json --at 0x1000 --from 0xb0b > /dev/null; diff before w.json
# As Windows saves it.
(printf '\357\273\277'; sed 's/$/\r/' "$FIXTURES/genesis.json") > w.json; ctvm -q --state w.json --at 0x1000
# A blank file is an empty world. The code is STOP.
echo 00 > stop.hex; : > w.json; ctvm -q stop.hex --state w.json --from 0xb0b; cat w.json
# A file that cannot be read stays as it is.
printf '{\n  "0xb0b": {"balance": "1"},\n}\n' > w.json; ctvm stop.hex --state w.json; cat w.json
printf '{"0xb0b": {"bal' > w.json; ctvm stop.hex --state w.json
echo '[]' > w.json; ctvm stop.hex --state w.json
printf '{"0xb0b": {"note": "caf\351"}}' > w.json; ctvm stop.hex --state w.json
printf '%s\n' '{"name": "x",' '"0x1": {"balance": "-1",' '"nonce": "0x10000000000000000",' '"code": "0x600",' \
  '"storage": {"0xg": "0x1", "0x1": "0x1", "01": "0x2"}},' '"0x2": 5,' '"0x3": {},' '"0x03": {"code": "", "Code": ""}}' > w.json; \
  ctvm stop.hex --state w.json
