// primes.ct in C.
#include <stdio.h>

static int is_prime(int n) {
    for (int divisor = 2; divisor * divisor <= n; divisor++) {
        if (n % divisor == 0) {
            return 0;
        }
    }
    return 1;
}

static int digit_sum(int n) {
    return n < 10 ? n : n % 10 + digit_sum(n / 10);
}

int main(void) {
    int sum = 0;
    for (int n = 2; n < 2000000; n++) {
        if (is_prime(n)) {
            sum += digit_sum(n);
        }
    }
    printf("%d\n", sum);
}
