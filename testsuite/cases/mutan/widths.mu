// Storing keeps the low bits, while an expression has all 256.
// ctvm: --data -1
big ones = this.data[0]
bool flag = ones; this.store[1] = flag
int8 a = ones; this.store[8] = a
int16 b = ones; this.store[16] = b
int32 c = ones; this.store[32] = c
int64 d = ones; this.store[64] = d
addr e = ones; this.store[160] = e
int256 f = ones; int g = f; string h = g; this.store[256] = h

this.store[0x200] = a + 1           // 0x100
a++
this.store[0x201] = a + 7           // 7
a--
this.store[0x202] = a               // 0xff
flag = ones - 1
this.store[0x203] = flag + 7        // 7
int16[2] pair
pair[1] = 0x12340 + 5
pair[0]--
this.store[0x204] = pair[1] << 16 | pair[0]
