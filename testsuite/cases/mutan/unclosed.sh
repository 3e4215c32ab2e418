printf 'big a\nasm ( PUSH 1; POP )\nif a < 1 { a = 2 }\n' > a.mu; ctc a.mu
printf 'if 1 {\n    exit()\n' > a.mu; ctc a.mu
printf 'exit()\n}\n' > a.mu; ctc a.mu
printf 'big[2] a\na[(1] = 2\nreturn call(1, 2\n' > a.mu; ctc a.mu
printf 'exit()' > a.mu; ctc --target cil a.mu
