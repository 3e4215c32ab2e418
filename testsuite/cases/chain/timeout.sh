# JUMPDEST PUSH0 JUMP, for ever. A run that times out saves nothing.
echo 5b5f56 > loop.hex
ctvm loop.hex --gas 1e18 --timeout 0.05 --state w.json; echo $?; ls
# The same loop in a call, whose caller would ignore its failure: CALL 0xb0b with all the GAS.
echo '{"0xb0b": {"code": "0x5b5f56"}}' > w.json
echo 5f5f5f5f5f 610b0b 5a f1 | ctvm --gas 1e18 --timeout 0.05 --state w.json
echo 00 | ctvm --timeout 3600
