# A path that names an open descriptor is written through it, and its file is never replaced.
echo 'fn main() { print("hello"); }' > a.ct && ctc a.ct -o a.s
echo first > log && ctc a.ct -o a.s --depfile /dev/stderr 2>> log && cat log
{ echo before >&3; ctc a.ct -o a.s --depfile /dev/fd/3; echo after >&3; } 3> log && cat log
ln -s /dev/fd/3 link && ctc a.ct -o a.s --depfile link 3>> log && cat log
exec 3> gone 4< gone && rm gone && ctc a.ct -o /dev/fd/3 && cmp - a.s <&4
ctc a.ct -o /dev/fd/3 --depfile /dev/fd/4 --depfile-target a.s 3> log 4>&3 && tail -n 2 log
# It must be open for writing, and be neither the input nor the other output.
ctc a.ct -o /dev/fd/3 --depfile a.d 3>&-
ctc a.ct -o /dev/fd/3 3< log
ctc a.ct -o /dev/fd/3 3>> a.ct
ctc a.ct -o log --depfile /dev/fd/3 3>> log
ln -s . here && ctc a.ct -o b.s --depfile here/b.s
# A file is replaced under one name; its other hard links keep the old content.
echo old > b.s && ln b.s twin && ctc a.ct -o b.s && cmp a.s b.s && cat twin
ls -A
