import "std.mu"
var *p = &n
a = &n
a = *p
*p = 1
func f(var *p) { }
