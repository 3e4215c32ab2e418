# Each expansion has its own labels. An argument may be a label, and a macro may come after its use.
printf 'unless(CALLS, done) unless(2, done) done:\n.const CALLS = 1\n.macro unless(value, target) {\n  PUSH value JUMPI skip JUMP target skip:\n}\n' | ctas --hex

# The body sees the names around its definition, not those around its call.
printf '.const X = 1\n.macro get() { PUSH X }\n.macro other(X) { get() PUSH X }\nother(2)\n' | ctas --hex
echo '{ a: JUMP a } { a: JUMP a }' | ctas --hex

printf '.macro m(x) { PUSH1 x }\nm(300)\nm()\nn(1)\nPUSH m\n.const c = 1\nc()\n' | ctas --hex
printf '.macro m() { a: }\nm() JUMP a\n' | ctas --hex
printf '.macro add() { }\n.macro open() {\n' | ctas --hex

# Recursion and explosion end in one error each.
printf '.macro m() { m() m() }\nm()\n' | ctas --hex
awk 'BEGIN { print ".macro m0() { }"; for (i = 1; i <= 60; i++) print ".macro m" i "() { m" i - 1 "() m" i - 1 "() }"; print "m60()" }' | ctas --hex
