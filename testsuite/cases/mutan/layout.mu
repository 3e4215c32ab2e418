big a = 1; big b = 2;;
{ a = a + \
      b }       // 3
if (a > b)
{
    a = a * 10
}

else
{
    a = 0
}
for (a < 32) { a++ }
asm
(
)
return a
