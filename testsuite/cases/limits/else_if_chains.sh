# 100,000 arms, each with a local of its own in Little.
awk 'BEGIN { print "fn main(a) { var r;"; for (i = 0; i < 100000; i++) print "if (a == " i ") { r = " 2 * i "; } else"; print "{} print(r); }" }' > a.ct
for level in -O0 -O2; do ctc $level a.ct | ctas | ctvm - 99999; done
awk 'BEGIN { print "void main(int a) {"; for (i = 0; i < 100000; i++) printf "if ((a == %d)) {\n int b\n b := (a + 1)\n print(b)\n} else ", i; print "{}\n print(\"\\n\")\n}" }' > a.lil
ctc -O0 a.lil | ctas | ctvm - 99999
