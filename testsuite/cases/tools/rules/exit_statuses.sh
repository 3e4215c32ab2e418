# 1 for refused input, 2 for wrong usage, 70 for a run-time error.
for tool in ctc ctas ctdis ctobjdump ctvm; do $tool missing.ct; echo $?; done
for tool in ctc ctas ctdis ctobjdump ctvm; do $tool --wrong 2>/dev/null; echo $?; done
for tool in ctc ctas ctdis ctobjdump ctvm; do $tool --version | cut -d ' ' -f 1; done
ctas --stirp
ctdis .
ctdis --format elf
ctvm "$(printf 'a\033[2Jb')"
echo 'fn main(n) { return 600 / n; }' | ctc --lang contract | ctas -o a.cil
ctvm a.cil 0
# What `main` returns is the status, modulo 256.
for n in 601 200 2 -600; do ctvm a.cil $n; echo $?; done
