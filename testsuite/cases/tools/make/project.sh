# The example project builds in parallel, and then nothing is left to do.
cp -R "$ROOT"/testsuite/project/* "$ROOT"/tools/ct.mk . && make -s -j8 && make -s check
make -q
# `stale FILE` makes one file newer than all others, and lists what is rebuilt.
echo 'find . -type f -exec touch -t 200101010000 {} + && touch -t 200201010000 $1' > stale
echo 'make -s && find . -type f -newer $1 ! -path "./.ct/*" | sort' >> stale
sh stale lib/Greeting.ezc
sh stale lib/words.s
sh stale double.ct
# A failure of either tool stops Make, keeps the old product, and is met again the next time.
cp square.cil before && echo 'void main() { x }' > square.lil && make -s square.cil 2>&1 | grep -Ec 'error: |Error 1'
cmp before square.cil && ! make -s square.cil 2> /dev/null
rm tips.evm && ! make -s tips.evm CTASFLAGS='--fork frontier' 2> /dev/null && test ! -e tips.evm
# A library may go away once nothing names it.
sed '/^library/d' greet.ezc | cat - lib/Greeting.ezc > whole && mv whole greet.ezc && rm lib/Greeting.ezc
make -s greet.cil && ctvm greet.cil Grace
# Sources may lie elsewhere, and products in folders.
mkdir elsewhere && cd elsewhere && mkdir -p ../src/a && cp ../double.ct ../src/a && \
make -s -f ../ct.mk VPATH=../src a/double.hex && ctvm -q a/double.hex --call 'twice(int32)(int32)' 4
make -s clean && ! ls -A | grep -E '\.(cil|evm|hex)$|^\.ct$'
