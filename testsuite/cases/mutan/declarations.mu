// Variables are global and start at 0. A declaration without a value does nothing when it is passed.
if false { big skipped = 5 }
this.store[1] = skipped + 1     // 1
for big round = 0; round < 3; round++ {
    big kept
    big reset = 0
    big[1] cell
    kept++; reset++; cell[0]++
}
this.store[2] = round << 12 | kept << 8 | reset << 4 | cell[0]      // 0x3313

// The names of types, and `sizeof`, are not reserved.
big addr = 7
int8[2] string
big sizeof = sizeof(string)
string[1] = addr
return string[1] + sizeof       // 71
