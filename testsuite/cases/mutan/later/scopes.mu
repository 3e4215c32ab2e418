var x = 1
{
    var x = x + 10
    { x := 100; x++ }
    print(x)            // 11
}
{ var x; print(x) }     // 0
print(x)                // 1

// `if` and `for` have no scope.
if x { inner := 5 }
for var i = 0; i < 3; i++ { last := i }
print(inner + i + last) // 10

// A variable with a type of the earlier dialect outlives its block, but hides nothing after it.
{ big kept = 7; big x = 50 }
{ big var = 2; var * x }
return kept + x         // 8
