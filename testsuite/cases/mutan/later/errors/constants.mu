#define A 1
#define A 2
var A
var b
const b = 1
A = 2
A[0] = 2
#define SELF SELF + 1
#define LOST nowhere
#define WORD message.data[0]
#define LONG 0x5b5b5b5b5b5b5b5b5b5b5b5b5b5b5b5b5b5b5b5b5b5b5b5b5b5b5b5b5b5b5b5b5b
#define WIDE 256
#define NEW create(0, compile { })
b = SELF + LOST + LONG + NEW
WORD = 1
var[WORD] c
var[b] d
int8 e = WIDE
