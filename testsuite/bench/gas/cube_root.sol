uint high = 1 << 80;
while (result + 1 < high) {
    uint middle = (result + high) / 2;
    if (middle * middle * middle <= x) result = middle;
    else high = middle;
}
