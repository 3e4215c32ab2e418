uint[3] memory coins = [uint(1), 5, 12];
uint[] memory ways = new uint[](x + 1);
ways[0] = 1;
for (uint k = 0; k < 3; k++) {
    for (uint sum = coins[k]; sum <= x; sum++) ways[sum] = ways[sum] + ways[sum - coins[k]];
}
result = ways[x];
