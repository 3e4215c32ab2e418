# Each output is far more than a pipe holds. The tool ends silently, with status 0.
awk 'BEGIN { print "fn main() { while (1) {"; for (i = 0; i < 5000; i++) print "print(" i ");"; print "} }" }' > a.ct
ctc a.ct -o a.s && ctas a.s -o a.cil
{ ctc a.ct; echo $? > status; } | head -1; cat status
{ ctas a.s; echo $? > status; } | head -c 4; echo; cat status
{ ctdis a.cil; echo $? > status; } | head -1; cat status
{ ctobjdump -S a.cil; echo $? > status; } | head -1; cat status
{ ctvm --engine interp a.cil; echo $? > status; } | head -1; cat status
echo 'fn main() { while (1) { print("again"); } }' | ctc --lang contract | ctas -o loop.cil
{ ctvm --engine jit loop.cil; echo $? > status; } | head -1; cat status
{ ctvm --trace loop.cil 2>&1; echo $? > status; } | head -1 > /dev/null; cat status
