uint[] memory crossed = new uint[](x);
for (uint i = 2; i < x; i++) {
    if (crossed[i] == 0) {
        result += 1;
        for (uint j = i * i; j < x; j += i) crossed[j] = 1;
    }
}
