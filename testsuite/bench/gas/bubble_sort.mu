// Neighbours in an array. data: 4242,0
big[24] cells
big state = this.data[0]
for big i = 0; i < 24; i++ {
    state = (state * 75 + 74) % 65537
    cells[i] = state
}
for big end = 23; end > 0; end-- {
    for big j = 0; j < end; j++ {
        if cells[j] > cells[j + 1] {
            big held = cells[j]
            cells[j] = cells[j + 1]
            cells[j + 1] = held
        }
    }
}
return cells[0] + cells[23]
