uint[40] memory a;
for (uint i = 0; i < 40; i++) {
    x = x * 48271 % 2147483647;
    uint j = i;
    for (; j > 0 && a[j - 1] > x; j--) a[j] = a[j - 1];
    a[j] = x;
}
result = a[20];
