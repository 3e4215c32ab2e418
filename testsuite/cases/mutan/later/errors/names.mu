var outer
func early() { return late }
var late
{ var gone }
gone = 1
for i := 0; i < 2; i++ { }
for i := 0; i < 2; i++ { }
func early() { }
func sizeof(var a) { }
func host(var local) {
    func guest() { return local }
    return compile { }
}
outer = early + early(1) + guest() + erly()
return compile { return outer + early() }
