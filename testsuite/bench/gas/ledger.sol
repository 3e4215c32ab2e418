for (uint i = 0; i < x; i++) {
    stored[0] = stored[0] + i * y + 1;
    if (stored[0] > 1000) stored[0] = stored[0] - 999;
}
result = stored[0];
