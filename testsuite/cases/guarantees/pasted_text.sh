# What a web page or a word processor has done to the text is named. `first LANGUAGE` shows one message.
printf '%s\n' 'case $1 in s) ctas;; *) ctc --lang $1;; esac 2>&1 | grep -e ^error -e help: | head -n 2' > first
echo 'fn main(a) { print(a &lt; 2); }' | ctc --lang contract
printf 'void main() {\nprint((1 &gt; 2))\n}\n' | sh first little
printf 'routine f@Easy_C\n call 1t &amp;&amp; 0f\n' | sh first easy-c
printf 'return 1 &lt; 2\n' | sh first ecll
printf 'big a = 1\nreturn a &lt; 2\n' | sh first mutan
echo 'PUSH 1 &lt;&lt; 4' | sh first s
printf '.cil 1\n.method main()\nldc_str &quot;a&quot;\n.end\n' | sh first s
# Where it is good code, it is taken as code.
printf 'big lt = 6\nbig a = 3 &lt; return a\n' | ctc --lang mutan | ctas | ctvm -q
# Curly quotes, a dash, a no-break space and a space of no width.
echo 'fn main() { print(“a”); }' | sh first contract
printf 'routine f@Easy_C\n call p@(“a”)\n' | sh first easy-c
echo 'return 2 – 1' | sh first ecll
printf 'PUSH\302\2401\n' | sh first s
printf 'return\342\200\213 1\n' | sh first mutan
printf '\033[32mreturn\033[0m 1\n' | sh first ecll
# In hex, a no-break space is white space like any other.
printf '60\302\2402a\n' | ctdis | sed -n 2p
for text in '```json' '// saved' '{“0x1”: {}}'; do echo "$text" > w.json; echo 00 | ctvm --state w.json 2>&1 | grep help; done
# What is no text file at all.
mkdir folder.ct; ctc folder.ct; ctas folder.ct; ctc missing.ct
printf '\177ELF\2\1\1\0' > binary.ct; ctc binary.ct; ctas < binary.ct
