# A call that is not exactly right reverts with no data, and never reaches another function.
# The selector of `f673(int64)` ends in a zero byte, and `call` shows the status alone.
printf 'void f673(int n) {}\nvoid g(bool b) {}\nvoid h(array a) {}\nvoid none() {}\nvoid main() {}\n' | ctc --lang little --target evm | ctas -o a.evm
printf '%s\n' 'data=$(echo ".bytes $1" | ctas --hex); shift; ctvm a.evm --calldata $data "$@" 2>&1 | sed -n "s/^status *//p"' > call
echo '.bytes selector("f673(int64)")' | ctas --hex
sh call 'selector("f673(int64)"), bytes(32, -1)'
sh call 'selector("f673(int64)"), bytes(32, -1), 0xff'
for size in 1 2 3; do sh call "bytes($size, selector(\"f673(int64)\") >> 32 - 8 * $size)"; done
sh call 'selector("f673(int64)"), bytes(31, 0)'
sh call 'selector("f673(int64)"), bytes(32, 1 << 63)'
sh call 'selector("g(bool)"), bytes(32, 2)'
sh call 'selector("none()")'
sh call 'selector("none()")' --value 1
sh call 'selector("other()")'

# An array: well-formed, an element too large, a length too large, and offsets that lead nowhere.
sh call 'selector("h(int64[])"), bytes(32, 32), bytes(32, 1), bytes(32, 5)'
sh call 'selector("h(int64[])"), bytes(32, 32), bytes(32, 1), bytes(32, 1 << 64)'
sh call 'selector("h(int64[])"), bytes(32, 32), bytes(32, 2), bytes(32, 5)'
sh call 'selector("h(int64[])"), bytes(32, 32), bytes(32, -1)'
for offset in 64 -4 -36; do sh call "selector(\"h(int64[])\"), bytes(32, $offset), bytes(32, 0)"; done
