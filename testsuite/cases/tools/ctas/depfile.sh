# The rule lists every file that is included, directly or not.
mkdir lib && echo '.include "lib/b.s"' > a.s && echo '.include "c.s"' > lib/b.s && echo 'PUSH 1' > lib/c.s
ctas a.s -o a.evm --depfile -
ctas a.s --hex --depfile a.d && cat a.d
ctas a.s -o a.evm --depfile - --depfile-target other
ctas a.s -o a.evm --depfile-target other
# Neither output may replace an included file.
ctas a.s -o lib/c.s
ctas a.s -o a.evm --depfile lib/c.s
cat lib/c.s
