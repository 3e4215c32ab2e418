# Past 256 live values Contract needs version 2; past 65,535 nothing can hold them.
printf '%s\n' 'awk -v n=$1 '\''BEGIN { print "fn main(a) {"; for (i = 0; i < n; i++) print "var v" i " = a * " i ";"; for (i = 0; i < n; i++) print "a = a + v" i ";"; print "print(a); }" }'\' > program
for n in 255 256; do sh program $n | ctc --lang contract -O0 | ctas -o a.cil; ctobjdump -f a.cil | head -n 1; ctvm a.cil 1; done
sh program 65535 | ctc --lang contract -O0
