// A file without a later form gets no warning: `operators.mu` is one.
#define SQUARE 3 ^ 2
return 2 ^ 3 + SQUARE + SQUARE + 2 ** 2     // 30
