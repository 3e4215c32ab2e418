// The shortest of loops. data: 0x7fedcba9876543210fedcba9876543210fedcba9876543210fedcba987654321,0
big bits = this.data[0]
big ones
for bits != 0 {
    ones = ones + (bits & 1)
    bits = bits >> 1
}
return ones
