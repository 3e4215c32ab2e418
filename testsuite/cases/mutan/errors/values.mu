int8 a = 256
bool b = 2
int16[2] c
c[0] = (0x10000)
a = "ab"
addr d = 0x10000000000000000000000000000000000000000
a = c
c = 1
a[0] = 1
big[0] none
big[0x10000000000000000] endless
