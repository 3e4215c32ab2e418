// $ ctc --emit ast syntax_tree.mu
int8[4] a
big b = 1 + 2 * 3 ^ 4 ** 5 < 6 && !!true || "s"
if b--; b { exit() } else if a[0] { a[1]++ } else { { return sizeof(a) } }
for b = 0; b < this.data(1); this.store[b] = this.Value() {
    call(1, 2, 3, a, nil)
    transact(create(0, 0x001), create(1, b), b)
    asm ( PUSH 1 POP )
}
