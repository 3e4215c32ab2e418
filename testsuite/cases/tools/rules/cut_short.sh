# No prefix of what `ctc` writes passes for a program.
echo 'fn main() { print("hello"); }' > a.ct
ctc a.ct -o a.s && ctas a.s -o a.cil
sed '$d' a.s | ctas -o cut.cil
size=$(($(wc -c < a.s) - 1)); n=0; while [ $n -lt $size ]; do \
  head -c $n a.s | ctas -o cut.cil 2>/dev/null; echo "exit $?"; n=$((n + 1)); done | uniq
ls
