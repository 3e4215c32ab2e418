# SSTORE the value to slot 1, LOG1 with topic 2, and return a word of zeros: 21000 + 22105 + 757 + 8.
echo 34600155 60025f5fa1 60205ff3 | ctvm --json --value 5 --from 0xb0b --state w.json
# Empty creation code costs 53000.
echo 0x | ctvm --json --create
# REVERT with the call data.
echo 365f5f37 365ffd | ctvm --json --call 'Error(string)' "$(printf 'a\302\233b')"
