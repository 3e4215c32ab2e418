// Three nested loops over computed indexes. data: 3,0
big[36] left
big[36] product
for big n = 0; n < 36; n++ {
    left[n] = n * this.data[0] + 1
}
for big row = 0; row < 6; row++ {
    for big column = 0; column < 6; column++ {
        big sum = 0
        for big k = 0; k < 6; k++ {
            sum = sum + left[row * 6 + k] * left[k * 6 + column]
        }
        product[row * 6 + column] = sum
    }
}
return product[20]
