# `var`, `:=` and lists. No word of the later dialect is reserved.
var a
var b = 3; c := b * 2
var[4] v = { 7, 8 c, }
var[3] rows = {
    1,
    2
}
int8[2] narrow = { c + 250, 255 }
print(a + b + c)                            // 9
print(v[0] + v[1] + v[2] + v[3])            // 21
print(rows[1] + narrow[0] + sizeof(v))      // 130

// A list leaves the elements after it alone.
for i := 0; i < 2; i++ {
    var[2] pair = { i }
    pair[1]++
}
print(pair[0] * 10 + pair[1])               // 12

var[3] var
var[2] = 5
func := 1; const := 2; import := 3; compile := 4; stop := 5; tx := 6; byte := 7
var balance = balance(0xb0b) + byte(byte, 31) + tx.value()
print(var[2] + func + const + import + stop + tx + balance)     // 29
print(0 - 1)
print(2 ** 255)
print(2 ** 255 - 1)
return compile
{ print(0) }
