# A failed run prints nothing on standard output, and leaves files as they were.
echo 'fn main() { print(x); }' > broken.ct; echo old > a.cil
ctc broken.ct | ctas -o a.cil
ctc broken.ct -o a.cil 2>/dev/null
ctc broken.ct -o new.s 2>/dev/null
printf '.cil 2\n.method main()\nadd\n.end\n' | ctas -o a.cil 2>/dev/null
printf CIL1 | ctdis -o a.cil
printf CIL1 | ctobjdump -o a.cil
cat a.cil; ls -A
# A write that fails half-way, because the file may not grow any further.
awk 'BEGIN { print "fn main() {"; for (i = 0; i < 500; i++) print "print(" i ");"; print "}" }' > long.ct
trap '' XFSZ; ulimit -f 1; ctc long.ct -o a.cil
cat a.cil; ls -A
