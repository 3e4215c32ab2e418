# A label makes a JUMPDEST, which more labels and an explicit one share. A mark makes nothing.
echo 'JUMP end a: b: JUMPDEST PUSH a PUSH b end: PUSH m .mark m' | ctas --hex 2> /dev/null
echo 'top: CALLVALUE JUMPI top PUSH2 top JUMP' | ctas --hex

# At 255 a label fits one byte. One further on, its own push moves it to 257.
printf '%s\n' 'echo "JUMP far"; yes STOP | head -n $1; echo far:' > padded
for n in 252 253 65531 65532; do sh padded $n | ctas 2> /dev/null | ctdis --format evm | grep PUSH; done

# Widening the push of `b` moves `a` to 256, which widens the other.
{ echo 'PUSH a PUSH b'; yes JUMPDEST | head -n 251; echo 'a: POP b:'; } | ctas --hex | cut -c 1-16
{ echo 'PUSH1 far'; yes STOP | head -n 254; echo far:; } | ctas --hex

printf 'loop:\nPOP\nloop:\n' | ctas --hex
echo 'start: JUMP strat' | ctas --hex
echo 'CALLER JUMP stop stop:' | ctas --hex
echo 'PUSH table POP STOP table: .bytes 1' | ctas --hex
