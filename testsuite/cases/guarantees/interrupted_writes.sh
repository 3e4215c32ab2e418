# A cap on the size of files stops each write half-way. Its signal kills; ignored, it is a full disk.
printf '%s\n' 'ulimit -c 0; (ulimit -f 1; exec "$@"); kill -l $?' > killed
printf '%s\n' 'trap "" XFSZ; ulimit -f 1; exec "$@"' > full
yes JUMPDEST | head -n 5000 > long.s; echo STOP | ctas -o a.evm; ctvm -q a.evm --state w.json; cat a.evm w.json > before
sh full ctas long.s -o a.evm
sh full ctas long.s -o new.evm
ctas long.s | sh full ctvm -q --state w.json
cat a.evm w.json | cmp - before && ls -A
sh killed ctas long.s -o a.evm 2> /dev/null
sh killed ctas long.s -o new.evm 2> /dev/null
ctas long.s | sh killed ctvm -q --state w.json 2> /dev/null
cat a.evm w.json | cmp - before && ls
ctvm -q --state w.json --at 0x1000
# A device that is always full.
ctas long.s -o /dev/full
ctdis a.evm > /dev/full
