# Byte-order marks, UTF-16 and any line ending are read. Other bytes pass only in a comment.
printf '\357\273\277fn main() {\r\n// note\r\nprint("BOM, CRLF");\r\n}' > a.ct; ctc a.ct | ctas | ctvm
printf 'fn main() {\r// note\r\fprint("CR");\r}' > a.ct; ctc a.ct | ctas | ctvm
printf '\377\376' > a.ct; echo 'fn main() { print("UTF-16 é"); }' | iconv -f UTF-8 -t UTF-16LE >> a.ct; ctc a.ct | ctas | ctvm
printf '// caf\351\nfn main() { print("Latin-1 comment"); }' > a.ct; ctc a.ct | ctas | ctvm
printf 'fn main() {\n    print("caf\351");\n    \351;\n}' > a.ct; ctc a.ct
printf 'fn main() {\n\0}' > a.ct; ctc a.ct
printf 'fn main() {\n    print(1,\302\2402);\n    \033[2J];\n}' > a.ct; ctc a.ct
