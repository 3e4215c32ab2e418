# Where `-o` may point.
echo 'fn main() { print("hello"); }' > a.ct
ctc a.ct -o a.s && ctas a.s -o a.cil
ctas a.s -o /dev/null && test -c /dev/null && echo still a device
# A link is followed, even when its target does not exist yet.
mkdir out && ln -s real.cil out/link.cil && ctas a.s -o out/link.cil && test -L out/link.cil && ctvm out/real.cil
ctas --strip a.s -o out/link.cil && test -L out/link.cil && ctobjdump -f out/real.cil
ln -s loop loop && ctas a.s -o loop
mkfifo pipe && { ctas a.s -o pipe & ctvm pipe; wait; test -p pipe; }
echo first > log && ctobjdump -t a.cil -o /dev/stdout >> log && cat log
# A file keeps its permissions, and a new one follows the umask.
chmod 750 a.cil && ctas a.s -o a.cil && ls -l a.cil | cut -c 1-10
umask 027 && ctas a.s -o new.cil && ls -l new.cil | cut -c 1-10
ctas a.s -o missing/a.cil
ctas a.s -o out
ls -A . out
