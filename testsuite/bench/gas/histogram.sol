uint[16] memory counts;
for (uint i = 0; i < x; i++) {
    y = (y * 1103515245 + 12345) % 2147483648;
    uint bucket = y / 65536 % 16;
    counts[bucket] = counts[bucket] + 1;
}
for (uint i = 0; i < 16; i++) {
    if (counts[i] > result) result = counts[i];
}
