# `.function` makes no code, and does not part a label from its JUMPDEST.
printf 'a:\n.function "f"\nJUMPDEST JUMP a\n.function\nSTOP\n' | ctas --hex
echo '.function f' | ctas --hex

# `kilobyte()` is 1,000 bytes. `f` is the largest, since both its stretches count.
awk 'BEGIN { printf ".macro kilobyte() {"; for (i = 0; i < 500; i++) printf " PC POP"; print " }" }' > kilobyte.s
printf '%s\n' 'echo ".function $1"; yes "kilobyte()" | head -n $2' > part
(cat kilobyte.s; sh part '"f"' 9; sh part '"g"' 10; sh part '' 1; sh part '"f"' 8) | ctas -o a.hex

# Only five are named.
(cat kilobyte.s; for n in 0 1 2 3 4 5 6 7; do sh part \"f$n\" $n; done) | ctas -o a.hex

# A program has the limit of runtime code. Its functions also count for the creation code around it.
(cat kilobyte.s; sh part '"setup"' 20; echo 'STOP .program runtime {'; sh part '"run"' 30; echo '}') | ctas -o a.hex

# Code that fits gets no warning.
(cat kilobyte.s; sh part '"f"' 24) | ctas -o a.hex
