while (x != 0) {
    result = result + (x & 1);
    x = x >> 1;
}
