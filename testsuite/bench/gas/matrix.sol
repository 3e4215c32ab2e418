uint[36] memory left;
uint[36] memory product;
for (uint n = 0; n < 36; n++) left[n] = n * x + 1;
for (uint row = 0; row < 6; row++) {
    for (uint column = 0; column < 6; column++) {
        uint sum = 0;
        for (uint k = 0; k < 6; k++) sum = sum + left[row * 6 + k] * left[k * 6 + column];
        product[row * 6 + column] = sum;
    }
}
result = product[20];
