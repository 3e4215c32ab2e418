# A product without its list of dependencies is rebuilt.
cp "$ROOT"/tools/ct.mk . && echo 'include ct.mk' > Makefile && mkdir sub
echo '.include "value.s"' > sub/a.s && echo PUSH1 1 > sub/value.s && make -s sub/a.hex && make -q sub/a.hex && cat sub/a.hex
rm -r .ct && echo PUSH1 2 > sub/value.s && make -s sub/a.hex && make -q sub/a.hex && cat sub/a.hex
rm .ct/*.d && echo PUSH1 3 > sub/value.s && make -s sub/a.hex && make -q sub/a.hex && cat sub/a.hex
# Names that mean something to the shell or to Make are built once, and follow their includes.
echo 'fn main() { print("hello"); }' > "it's.ct" && make -s "it's.cil" && make -q "it's.cil" && ctvm "it's.cil" && rm "it's.cil"
for name in "o'clock" 'a b' 'a&b' 'a$b' 'a,b' 'a"b' 'a`b' 'a[1]' .hidden; do \
echo '.include "v$&"' > "$name.s" && echo PUSH1 4 > 'v$&' && make -s "$name.hex" && make -q "$name.hex" && \
touch -t 200101010000 "$name.s" "$name.hex" && echo PUSH1 5 > 'v$&' && make -s "$name.hex" && cat "$name.hex"; done
