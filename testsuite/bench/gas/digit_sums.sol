for (uint number = 1; number <= x; number++) {
    for (uint rest = number * number; rest != 0; rest /= 10) result += rest % 10;
}
