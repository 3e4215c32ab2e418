for (uint n = 2; n < x; n++) {
    bool isPrime = true;
    for (uint d = 2; d * d <= n && isPrime; d++) {
        if (n % d == 0) isPrime = false;
    }
    if (isPrime) result += 1;
}
