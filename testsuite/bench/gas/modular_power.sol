result = 1;
while (x > 0) {
    if (x % 2 == 1) result = result * y % 1000000007;
    y = y * y % 1000000007;
    x = x / 2;
}
