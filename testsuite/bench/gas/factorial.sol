result = 1;
for (uint i = 1; i <= x; i++) result = result * i % y;
