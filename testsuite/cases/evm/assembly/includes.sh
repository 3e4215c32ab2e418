# A path starts from the including file. Definitions may come in by two ways.
mkdir lib && echo '.const WORD = 32' > lib/sizes.s && printf '.include "sizes.s"\n.macro word() { PUSH WORD }\n' > lib/macros.s
printf '.include "lib/sizes.s"\n.include "lib/macros.s"\nword()\n' > main.s && ctas main.s --hex

# Code is included each time.
echo 'here: CALLER POP' > code.s
printf '{ .include "code.s" }\n{ .include "code.s" }\n' | ctas --hex
printf '.include "code.s"\n.include "code.s"\n' | ctas --hex

echo 'PUSH1 256' > bad.s && echo '.include "bad.s"' | ctas --hex
printf '.include "missing.s"\n.include "lib"\n' | ctas --hex
echo '.include "b.s"' > a.s && echo '.include "a.s"' > b.s && ctas a.s --hex

# An included file is never overwritten.
ctas main.s -o lib/sizes.s; cat lib/sizes.s
