# Add 1 to slot 0, and return it. That costs 2126 gas, and 20000 to set the slot or 2900 to change it.
echo 5f54 600101 80 5f55 5f52 60205ff3 > count.hex
ctvm count.hex --state w.json --from 0xb0b --value 1ether
ctvm count.hex --state w.json --from 0xb0b
# Standard input is not read when the world has the code.
echo unread | (ctvm -q --state w.json --from 0xb0b --at 0x1000 --call 'f(int8)' -1; cat)
cat w.json
# A failure of any kind changes nothing: a revert, a lack of funds, a result of other types.
cp w.json before; echo 5f5ffd | ctvm --state w.json --from 0xa11ce
ctvm --state w.json --from 0xb0b --at 0x1000 --value 10000ether
ctvm --state w.json --at 0x1000 --call 'f()(string)'
cmp w.json before
echo 5f5ffd | ctvm -q --state new.json; ls -A
# Other code keeps the storage and the balance: return slot 0 and SELFBALANCE.
echo 5f545f52 47602052 60405ff3 | ctvm --state w.json --from 0xb0b
ctvm --state w.json --at 0x2000
ctvm --state w.json
# A delegation (EIP-7702) runs that code on its own storage and balance.
echo ef0100 $(printf %040d 1000) | ctvm -q --state w.json --at 0x2000 --value 4
# Clearing a slot takes it out of the file, and SELFDESTRUCT before Cancun the whole account.
echo 5f5f55 | ctvm -q --state w.json; grep -c '"storage"' w.json; grep -c '1000": {' w.json
echo 33ff | ctvm -q --state w.json --fork shanghai; grep -c '1000": {' w.json
# A link is followed, and the permissions stay.
ln -s w.json link.json; chmod 600 w.json; ctvm -q count.hex --state link.json; stat -c '%F %a' link.json w.json
ctvm count.hex --state .
ctvm count.hex --state missing/w.json
