# The extension or `--lang` gives the language, and the language its targets.
echo 'fn main() { print("hello"); }' > a.ct
printf 'void main() {\n    print("little\\n")\n}\n' > b.lil
ctc --int 64 -I lib -I more --target cil b.lil | ctas | ctvm
cp b.lil b.ct && ctc --lang little b.ct | ctas | ctvm
cp a.ct LOUD.CT && ctc LOUD.CT | ctas | ctvm
ctc --emit ir a.ct -o a.ir && ctc a.ir | ctas | ctvm
cp a.ct a.txt && ctc a.txt
ctc < a.ct
ctc --lang cobol a.ct
ctc --target z80 a.ct
ctc --int 32 b.lil
