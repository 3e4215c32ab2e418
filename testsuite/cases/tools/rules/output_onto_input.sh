# The input is never overwritten, under whatever name.
echo 'fn main() { print("hello"); }' > a.ct
ctc a.ct -o a.s && ctas a.s -o a.cil
cat a.ct a.s a.cil > before
ctc a.ct -o a.ct
ctc a.ct --depfile ./a.ct
ln -s a.s soft && ctas a.s -o soft
ln a.s hard && ctas a.s -o hard
ctas -o a.s < a.s
ctdis a.cil -o a.cil
ctobjdump a.cil -o a.cil
cat a.ct a.s a.cil | cmp - before && echo unchanged
