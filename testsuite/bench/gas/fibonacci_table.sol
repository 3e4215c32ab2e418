uint[] memory a = new uint[](x);
a[0] = 1;
a[1] = 1;
for (uint i = 2; i < x; i++) a[i] = a[i - 1] + a[i - 2];
result = a[x - 1];
