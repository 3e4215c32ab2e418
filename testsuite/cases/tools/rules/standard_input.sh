# `-` or no name means standard input, and `-o -` standard output.
echo 'fn main() { print("hello"); }' > a.ct
ctc a.ct -o a.s && ctas a.s -o a.cil
ctc --lang contract < a.ct | ctas | ctdis | ctas - -o - | ctvm
ctc --lang contract - < a.ct | ctas | ctvm -
ctdis - < a.cil | ctas | cmp - a.cil
ctobjdump -t < a.cil
echo 'fn main() { print(x); }' | ctc --lang contract
cp a.cil ./-odd.cil && ctvm -- -odd.cil
