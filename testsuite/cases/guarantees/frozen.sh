# These files are never made again. If a line here fails, the tools have broken what users have kept.
cp "$FIXTURES"/frozen/* . && cksum $(ls "$FIXTURES"/frozen)
for engine in jit interp; do ctvm --engine $engine version_1.cil; ctvm --engine $engine version_1.cil --entry Bill.share 1 0; done
for engine in jit interp; do ctvm --engine $engine version_2.cil 30; done
for engine in jit interp; do ctvm --engine $engine heap.cil stone notes apple; done
ctvm -q --state world.json --at 0x1000 --data 1,0xb0b
ctvm -q --state world.json --at 0x1000 --from 0xb0b --data 2,0xca7,100 && ctvm -q token.evm --state world.json --data 1,0xca7
# Text still means the same. Each opcode keeps its name, its number and its operand.
ctas version_1.s | cmp - version_1.cil
ctas opcodes.s | cmp - opcodes.cil
ctas token.s | cmp - token.evm
for level in -O0 -O2; do ctc $level primes.ir | ctas | ctvm - 30; done
for level in -O0 -O2; do ctc $level --target evm primes.ir | ctas | ctvm -q; done
