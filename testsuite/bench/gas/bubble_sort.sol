uint[24] memory cells;
for (uint i = 0; i < 24; i++) {
    x = (x * 75 + 74) % 65537;
    cells[i] = x;
}
for (uint end = 23; end > 0; end--) {
    for (uint j = 0; j < end; j++) {
        if (cells[j] > cells[j + 1]) {
            uint held = cells[j];
            cells[j] = cells[j + 1];
            cells[j + 1] = held;
        }
    }
}
result = cells[0] + cells[23];
