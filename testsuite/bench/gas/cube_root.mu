// Bisection. data: 123456789012345678901234567890123456789012345678901234567890,0
big target = this.data[0]
big low = 0
big high = 1 << 80
for low + 1 < high {
    big middle = (low + high) / 2
    if middle * middle * middle <= target {
        low = middle
    } else {
        high = middle
    }
}
return low
