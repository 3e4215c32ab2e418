# Before Shanghai there is no PUSH0, and a newer opcode is an error.
echo 'PUSH 0 BASEFEE' | ctas --hex --fork london
echo 'PUSH0 BASEFEE' | ctas --hex --fork Berlin
echo STOP | ctas --fork tomorrow

# Creation code copies the runtime code and returns it.
echo 'PUSH 42 PUSH 0 SSTORE' | ctas --hex --deploy
echo 'PUSH 42 PUSH 0 SSTORE' | ctas --hex --deploy --fork paris
echo '.bytes 0xef' | ctas --hex --deploy

# The output is raw unless `--hex` or its name says otherwise.
echo 'PUSH "ok"' > a.s && ctas a.s -o a.evm && ctas a.s -o a.hex && cat a.evm a.hex
printf '.cil 1\n.end\n' | ctas --deploy

# Past a chain's limit comes a warning with the size.
yes JUMPDEST | head -n 24576 | ctas -o a.evm
yes JUMPDEST | head -n 24577 | ctas -o a.evm

# A header promises an `.end`. Without a header, nothing at all is refused.
printf '.evm\n.end\n' | ctas --hex
printf '.evm\nPUSH 1\n' | ctas --hex
printf '.evm\n.end\nSTOP\n' | ctas --hex
printf 'STOP\n.end\n' | ctas --hex
printf 'asm ( STOP\n' | ctas --hex
printf '; only a comment\n' | ctas --hex
ctas a.evm

# A name that would mislead the other tools gets a warning.
ctas a.s -o a.cil
printf '.cil 1\n.end\n' | ctas -o b.bin
echo 'x = 1' > a.cll && ctvm a.cll
