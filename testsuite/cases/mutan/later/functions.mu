// ctvm: --data 0
// ctvm: --data 1
// ctvm: --data 2
// ctvm: --data 3
var calls
var[300] large = { 11 }

print(even(10) * 10 + even(7))      // 10
func even(var n) var { if n == 0 { return 1 }; return odd(n - 1) }
func odd(var n) var { if n == 0 { return 0 }; return even(n - 1) }

// Each call has its own array, which starts as zeros, and is not the large one.
func depth(var n) var {
    var[2] own
    var unset
    own[1] = own[1] + unset + n
    unset = 99
    if n > 0 { own[0] = depth(n - 1) }
    return own[0] + own[1]
}
print(depth(100) + depth(3) + large[0] + large[1])      // 5067

// Operands and arguments go from left to right, and by value. The end of a body gives 0.
func next() var { calls++; return calls }
func digits(var a var b, var c, var d, var e, var f, var g, int8 h,) {
    a = ((((((a * 10 + b) * 10 + c) * 10 + d) * 10 + e) * 10 + f) * 10 + g) * 10 + h
    print(a)
}
print(calls + digits(next() next(), next(), calls, 5, 6, 7, 256 + 8) + calls)      // 12335678, 3

// A function hides a built-in, and may share its name with a variable or with the entry.
func balance(var a, var b) { return a + b }
func main() int8 {
    func twice(var calls) { return calls * 2 }
    return twice(130)
}
var main = balance(main(), 1)
{ func main() { return 20 }; print(main + main()) }     // 25

func leave(var how) {
    if how == 1 { stop() }
    if how == 2 { exit 42 }
    var[2] own
    return own[how]
}
return leave(message.data[0]) + 1
