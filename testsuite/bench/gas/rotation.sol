uint b = 0;
uint c = 1;
for (uint i = 0; i < x; i++) {
    uint next = result + b + c;
    result = b;
    b = c;
    c = next;
}
