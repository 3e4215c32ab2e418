# What solc and Vyper make survives a round trip, and shows the selectors of its source.
cp "$FIXTURES"/*.hex .
for name in Token board_legacy board_via_ir tally_gas tally_codesize; do \
  ctdis $name.hex | ctas --hex | cut -c 3- | tr -d '\n' > again && sed 's/^0x//' $name.hex | tr -d '\n' | cmp - again; done
printf '%s\n' 'file=$1; shift; ctobjdump -t $file | sed 1d | cut -c 1-10 > found' \
  'for each; do echo "PUSH4 selector(\"$each\")" | ctas --hex | sed s/0x63/0x/; done | sort | diff - found' > has
for name in legacy via_ir; do sh has board_$name.hex 'owner()' 'notes(uint256)' 'rules()' 'pin(string)' 'count()' 'clear()' 'ping_566()'; done
for name in gas codesize; do \
  sh has tally_$name.hex 'vote(uint256)' 'share(uint256)' 'beats(uint256,uint256)' 'votes(uint256)' 'has_voted(address)' 'total()'; done
ctobjdump -f -t Token.hex

# The parts that are not code: a created contract, strings, tables, trailers and arguments.
{ cat board_legacy.hex; printf '%064x\n' 7; } | ctdis | grep -e ';' -e '[{}]'
ctdis tally_gas.hex | grep -e ';' -e '[{}]'
