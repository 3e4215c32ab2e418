// The precompiled contract at 4 returns its input, so each `call` here copies a variable.
big one = 1
big two = 2
big x = 10
this.store[1] = x + call(4, 0, 1000, two, x) * 0x100 + x * 0x1000   // 0x210a

big[3] a
big i
a[i] = call(4, 0, 1000, two, i) + 6
this.store[2] = a[0]                                                // 7
this.store[i + 1] = call(4, 0, 1000, one, i)                        // slot 3

// What is skipped neither calls nor reverts.
x = 5
if one || call(4, 0, 1000, two, x) { this.store[4] = x }
this.store[5] = 9 + (two > 2 && a[two + 1])

// The index of `++` is evaluated once.
a[transact(0xb0b, 0, nil) + call(4, 0, 1000, two, i) - i + 1]++
this.store[6] = a[1]                                                // 1
this.store[7]++
