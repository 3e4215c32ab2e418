# What each level and each `--emit` writes. The passes have their own cases.
echo 'fn main() { print(6 * 7); }' > a.ct
ctc -O0 a.ct | grep -c mul
ctc -O2 a.ct | grep 'ldc_i4 42'
ctc a.ct -o default.s && ctc -O0 -O2 --emit asm a.ct | cmp - default.s && echo the last level counts
ctc -O1 a.ct
ctc --emit passes --passes cfg,dead-code a.ct | grep '^; a'
ctc --passes speed a.ct 2>&1 | head -1
# `--emit ast` only parses, and `--check` only checks.
echo 'fn main() { print(x); }' > unknown.ct
ctc --emit ast unknown.ct > tree && grep -c main tree
ctc --check unknown.ct
ctc --check a.ct
ctc --check a.ct -o a.s
