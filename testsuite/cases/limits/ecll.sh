# Chains of 100,000 links are not nesting.
printf '%s\n' 'yes "$2" | head -n "$1" | tr -d "\n"' > repeat
for link in '+ a' '&& a' '^ 1'; do { printf 'a = tx.data[0]\nreturn a '; sh repeat 100000 "$link"; } > a.cll; \
  ctc a.cll | ctas 2> /dev/null | ctvm -q --data 2; ctc --emit ast a.cll | tail -c 3; done
{ printf 'a = 0\nreturn a'; sh repeat 100000 '[0]'; } > a.cll; ctc -O0 a.cll | ctas 2> /dev/null | ctvm -q
awk 'BEGIN { print "a = tx.data[0]"; for (i = 0; i < 100000; i++) print (i ? "elif" : "if"), "a == " i ": return " 2 * i }' > a.cll
ctc -O0 a.cll | ctas 2> /dev/null | ctvm -q --data 99999
# 1,000 levels compile in each syntax, and one more is refused.
printf '%s\n' 'ctc a.cll -o a.s 2> said && ctas a.s | ctvm -q; grep ^error said; true' > run
for n in 1000 1001; do awk -v n=$n 'BEGIN { for (i = 0; i < n; i++) { print m "if 1:"; m = m " " } print m "return 9" }' > a.cll; sh run; done
for n in 1000 1001 100000; do { sh repeat $n 'if 1 {'; echo 'return 9'; sh repeat $n '}'; } > a.cll; sh run; done
for n in 999 1000 100000; do { sh repeat $n '(seq '; echo '(return 9)'; sh repeat $n ')'; } > a.cll; sh run; done
for n in 1000 1001; do { printf 'return '; sh repeat $n '-'; echo 9; } > a.cll; sh run; done
