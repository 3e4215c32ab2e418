printf '%s\n' 'PUSH 0 CALLDATALOAD PUSH 224 SHR' 'PUSH selector("owner()") EQ JUMPI owner' 'CALLER JUMP' \
  'owner: PUSH "a long name" PUSH 0 SSTORE STOP' '.data tail 0x0c' | ctas -o a.evm
ctobjdump a.evm
ctobjdump -d a.evm
ctobjdump --cfg a.evm
echo 'CALLER JUMPI end end: .data tail 0x0c' | ctas --deploy -o b.evm && ctobjdump -f -d b.evm
echo 0x61abcd56 | ctobjdump --json -f -t -s -d --cfg
head -c 24600 /dev/zero | ctobjdump -f --format evm
