// ctvm: -q --data 3
// ctvm: --data 4
// An index whose offset wraps to 0:
// ctvm: --data 0x0800000000000000000000000000000000000000000000000000000000000000
// Only the memory that is touched costs gas.
big[1000000000000] vast
big[300] wide
int8[4] small
big scalar
this.store[0] = 1
for big i = 0; i < 4; i++ { small[i] = i + 1; vast[i] = 10 * i; wide[299 - i] = 100 * i }
i = this.data[0]
if sizeof(small) != 128 || sizeof(scalar) != 32 || sizeof(vast) != 32000000000000 { exit() }
return small[i] + vast[i] + wide[296] + wide[0]
