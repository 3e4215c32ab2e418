# Faults of the text as a whole, and the ways in which editors save it.
ctas < /dev/null
echo '; only a comment' | ctas
printf '// source code\nfn main() {}\n' | ctas
echo .cil | ctas
printf '.cil 3\nnonsense\n' | ctas
echo .cil 1x | ctas
printf '.cil 1 unverifed\n.end\n' | ctas
printf '.cil 1\n.method main()\nret\n' | ctas
printf '.cil 1\n.end\nret\nret\n' | ctas
printf '.cil 1\n\0\n.end\n' | ctas
printf '\357\273\277.cil 1\r\n.method main()\r\nldc_i4 3\r\nprint_int\r\nret\r\n.end' | ctas | ctvm
awk 'BEGIN { print ".cil 1"; for (i = 0; i < 99; i++) print ".x" }' | ctas 2>&1 | grep ^error | uniq -c | sed 's/^ *//'
