# `each COMMAND` runs it for every kind of text, with that as the last word.
printf '%s\n' 'for kind in ct lil ezc cll mu ir cil.s evm.s; do printf "%s: " $kind; "$@" $kind; done' > each
printf '%s\n' 'case $1 in cil.s) echo .cil 1;; ir) echo "fn f() {";; esac > a.$1; cat text >> a.$1' \
  'case $1 in *.s) ctas a.$1;; *) ctc a.$1;; esac > /dev/null 2> said' > read
# 10,000 errors give no more than 50 and a last word.
yes '$' | head -n 10000 > text; sh each sh -c 'sh read $0; grep -c ^error said | tr "\n" " "; grep ^error said | tail -n 1'
# A line of a megabyte is not echoed whole, be it a word, a number or an open string.
for start in a 1 '"'; do { printf %s "$start"; head -c 1000000 /dev/zero | tr '\0' 1; echo ' $'; } > text; \
  sh each sh -c 'sh read $0; test -s said && test $(wc -c < said) -lt 4000 && printf "short " || printf "WRONG "'; echo; done
# A state file of 100,000 brackets.
{ printf '{"config": '; yes '[' | head -n 100000; } > w.json; echo 00 | ctvm --state w.json 2>&1 | grep ^error
