# The code of a panic must be a constant of one byte. The refusal points at the instruction.
printf 'entry fn f() {\n%%code: i256 = data.size\nchain.panic %%code\nabort\n}' | ctc --lang ir --target evm
printf 'entry fn f() {\nchain.panic 256_i256\nabort\n}' | ctc -O0 --lang ir --target evm
printf 'entry fn f() {\nchain.panic -1_i256\nabort\n}' | ctc --lang ir --target evm
printf 'entry fn f() {\nchain.panic 255_i256\nabort\n}' | ctc --lang ir --target evm

# A type that the EVM lacks is refused in a constant and in a parameter, even if nothing reads them.
printf 'entry fn f() {\njump next(1_big)\nnext(%%x: big):\nreturn\n}' | ctc -O0 --lang ir --target evm
printf 'entry fn f() {\ncall g(0.5_f64)\nreturn\n}\nfn g(%%x: f64) {\nreturn\n}' | ctc -O0 --lang ir --target evm
printf 'entry fn f() {\nreturn\n}\nfn g(%%x: f64) {\nreturn\n}' | ctc --passes dead-code --lang ir --target evm
