// A counter and a product. data: 200,1000000007
big n = this.data[0]
big modulus = this.data[1]
big product = 1
for big i = 1; i <= n; i++ {
    product = product * i % modulus
}
return product
