// What a block leaves is dropped, or these rounds would overflow the stack.
big total
for big i = 0; i < 2000; i++ {
    asm ( PUSH 1 CALLER ; two values
    )
    total = total + 2
}
return total
