# STOP
echo 00 > stop.hex
printf '.cil 1\n.method main()\n ret\n.end\n' | ctas -o empty.cil
ctvm stop.hex --entry main
ctvm stop.hex --engine jit
ctvm empty.cil --gas 5
ctvm empty.cil --state w.json; ls -A
ctvm stop.hex 5
# Values that are refused. Each message is followed by the exit status.
for option in '--calldata 0x123' '--data 1,,2' '--data 1e78' '--value 0.5wei' '--gas 1e20' '--at 1000' \
  "--from 0x$(printf %039d 1)" '--key 0x01' "--key $(printf %064d 0)" '--block height=1' '--block number' \
  '--block number=x' '--fork next' '--data 1 --calldata 00' '--create --at 0x1'; \
  do ctvm stop.hex $option 2> log; status=$?; echo "$(head -1 log) [$status]"; done
echo 600 | ctvm
: > empty.hex; ctvm empty.hex
# Transactions that no node would take.
ctvm stop.hex --gas 20999
ctvm stop.hex --gas 30001 --block gaslimit=30000
ctvm stop.hex --at 0x4
