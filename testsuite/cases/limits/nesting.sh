# 1,000 levels of brackets and blocks compile. One more, or 100,000, gets one message.
printf '%s\n' 'yes "$2" | head -n "$1"' > repeat
for n in 998 999 100000; do \
  { echo 'fn main() { var a = 1; print('; sh repeat $n '(a +'; echo a; sh repeat $n ')'; echo '); }'; } > a.ct; \
  ctc a.ct -o a.s && ctas a.s | ctvm; echo "exit $?"; done
for n in 999 1000 100000; do \
  { echo 'fn main() { var a = 1;'; sh repeat $n 'if (a) {'; echo 'return 9;'; sh repeat $n '}'; echo '}'; } > a.ct; \
  ctc a.ct -o a.s && ctas a.s | ctvm; echo "exit $?"; done
for n in 999 1000 100000; do \
  { printf 'int main() {\nreturn \\\n'; sh repeat $n '(1 + \'; echo '0 \'; sh repeat $n ')\'; printf '\n}\n'; } > a.lil; \
  ctc a.lil -o a.s && ctas a.s | ctvm; echo "exit $?"; done
for n in 1000 100000; do \
  { echo 'void main()'; sh repeat $n '{'; sh repeat $n '}'; } > a.lil; ctc --check a.lil; echo "exit $?"; done
