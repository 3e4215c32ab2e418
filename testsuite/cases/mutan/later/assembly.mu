// The globals lie from address 0, those of bare blocks too. A function's locals are not among them.
var first = 5
func count(var n) var {
    var[2] own = { n }
    asm (
        PUSH 0 MLOAD PUSH 32 MLOAD ADD PUSH 32 MSTORE
        ; The words above the globals are free for a block, even while calls are under way.
        PUSH -1 PUSH 64 MSTORE PUSH -1 PUSH 96 MSTORE PUSH -1 PUSH 1056 MSTORE
    )
    if n == 0 { return 0 }
    return n + count(n - 1) + own[0]
}
{
    var second = 1
    return count(3) * 100 + second      // 1221
}
