# The rule is for the output, or else for the object that a pipe would make.
echo 'fn main() { print("hello"); }' > a.ct
ctc a.ct -o a.s --depfile a.d && cat a.d
ctc a.ct --depfile a.d | ctas -o a.cil && cat a.d
ctc a.ct -o a.s --depfile -
# Make reads odd names back.
cp a.ct 'b $#%:.ct' && ctc 'b $#%:.ct' -o 'b%.s' --depfile b.d && cat b.d
touch -t 200001010000 b%.s && printf '\t@echo out of date\n' >> b.d && MAKEFLAGS= make -rs -f b.d b%.s
ctc a.ct -o 'd&' --depfile d.d && cat d.d && printf '\t@echo out of date\n' >> d.d && touch -t 200001010000 'd&' && make -rs -f d.d 'd&'
ctc a.ct -o 'd ' --depfile c.d
cp a.ct 'c;.ct' && ctc 'c;.ct' --depfile c.d
for name in '~a.s' 'a(b)' "$(printf 'caf\351')"; do ctc a.ct -o "$name" --depfile c.d; done
ctc --lang contract --depfile c.d < a.ct
ctc a.ct -o c.s --depfile ./c.s
ctc a.ct --depfile -
# Neither file is written unless both are.
ctc a.ct -o missing/c.s --depfile c.d
ctc a.ct -o c.s --depfile missing/c.d
echo fn > broken.ct && ctc broken.ct -o c.s --depfile c.d 2>/dev/null
ls -A
