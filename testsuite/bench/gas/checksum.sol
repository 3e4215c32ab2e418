uint32 hash = 2166136261;
uint8 octet;
for (uint32 i = 0; i < x; i++) {
    octet = octet * 5 + 3;
    hash = (hash + octet) * 16777619;
}
result = hash;
