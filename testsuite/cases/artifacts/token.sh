# A token goes from the files of each tool to its selectors, a deployment and a transfer.
cp "$FIXTURES"/artifacts/* .
ctobjdump -t foundry.json
ctvm foundry.json --create 1000 --state w.json --from 0xa11ce
echo 'ctvm --state w.json --at 0x6b182f1488e8efeb2eb298155ed5bd7ff8a14042 "$@"' > coin
sh coin foundry.json --from 0xa11ce --call transfer 0xb0b 250
sh coin foundry.json --from 0xb0b --call transfer 0xca7 251
sh coin -q --abi foundry_interface.json --call balanceOf 0xb0b
sh coin -q foundry_interface.json --call balanceOf 0xa11ce
# The ABI supplies result types that a signature lacks.
sh coin -q foundry.json --no-save --from 0xb0b --call 'transfer(address,uint256)' 0xca7 1
sh coin foundry.json --no-save --json --from 0xb0b --call transfer 0xca7 1 | sed 's/.*"decoded"/"decoded"/'
sh coin foundry.json --json --from 0xb0b --call transfer 0xca7 251 | sed 's/.*"decoded"/"decoded"/'
# Each gives the supply, the result of a transfer, what arrived, and the error of a second transfer.
printf '%s\n' 'rm -f w.json; at=$(ctvm -q "$@" --create 1000 --state w.json)' \
  'for call in totalSupply "transfer 0xb0b 600" "balanceOf 0xb0b" "transfer 0xb0b 600"; do' \
  '  ctvm -q "$@" --state w.json --at $at --call $call 2>&1 | grep -v ^note | sed "s/ at pc [^:]*//"' 'done' > life
sh life hardhat.json
sh life standard.json
sh life Coin_sol_Coin.bin --abi Coin_sol_Coin.abi
for file in vyper_lines.txt vyper_combined.json vyper_standard.json; do sh life $file | paste -sd' '; done
head -1 vyper_lines.txt > coin.bin; tail -1 vyper_lines.txt > coin.abi; cat coin.abi coin.bin > both.txt
sh life coin.bin --abi coin.abi | paste -sd' '; sh life both.txt | paste -sd' '
ctobjdump -t vyper_combined.json
ctobjdump -t Coin_sol_Coin.bin --abi Coin_sol_Coin.abi | grep -c -e transfer -e balanceOf -e totalSupply
# Without a deployment the runtime code runs, until it reads an immutable.
ctvm foundry.json --call balanceOf 0xb0b
for file in foundry.json hardhat.json vyper_lines.txt; do ctvm $file --call totalSupply; done
ctvm vyper_lines.txt --state new.json --call balanceOf 0xb0b
ctvm foundry.json --create
