printf '%s\n' 'for e; do echo "PUSH $e" | ctas --hex; done' > push
sh push '2 + 3 * 4' '(2 + 3) * 4' '1 << 4 | 1' '7 / 2' '7 % 4' '0xff & 0x1f0 >> 4' '2 ** 3 ** 2' '-2 ** 2 + 5' 'xor(6, 3)'
sh push '(1 << 256) - 1' '~0xff' '-(1 << 255)' '1 ** (1 << 200)'
sh push 'selector("transfer(address,uint256)")' 'keccak256("")' 'sha256("abc")' 'ripemd160(0x616263)' 'sizeof("héllo")'
sh push '1 / 0' '2 ** 2000' '1 << -1' '2 ^ 8' 'keccak256(1)' 'keccak("")' 'xor(1)' 'bytes(33, 1)'
sh push 'selector("f(uint)")' 'selector("f(uint256 amount)")'

# Constants may come in any order, and may depend on labels.
printf 'PUSH AREA\n.const AREA = SIDE * SIDE\n.const SIDE = 3\n' | ctas --hex
printf '.const SIZE = last - first\nPUSH SIZE first: CALLER POP .mark last\n' | ctas --hex
printf '.const A = B\n.const B = A + 1\n' | ctas --hex
printf 'a: PUSH 1 / a\n' | ctas --hex
printf 'a: PUSH bytes(a, 1)\n' | ctas --hex
