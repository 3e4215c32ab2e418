#define EMPTY
#define EQUAL = 1
#define TWICE(x) x * 2
#define TWO 1 2
const LIMIT 40
var a := 1
a[0] := 1
var b = { 1 }
var[2] c = { 1, -2 }
var code = compile { stop() }
func untyped(n) { }
func array(var[2] a) { }
func call() { }
