# A file of another stage gets the command that would take it.
echo 'fn main() { print("hello"); }' > a.ct
ctc a.ct -o a.s && ctas a.s -o a.cil
ctc a.s
ctc a.cil
ctas a.ct
ctas a.cil
ctvm a.ct
ctvm a.s
ctdis a.ct
ctobjdump a.s
ctc a.ct | ctvm
ctas < a.ct
cp a.ct "it's mine.ct" && ctvm "it's mine.ct"
# The content counts for more than the name, and `--format` for more than both.
cp a.cil object.ct && ctvm object.ct
ctvm --format cil a.s
ctdis --format cil a.cil | ctas | ctobjdump --format cil -t
