printf '%s\n' 'echo ".const OWNER = selector(\"owner()\")" "$@" | ctas 2> /dev/null | ctobjdump --format evm -t' > table

# Ways to take the selector: by division, through memory, and left in place.
sh table 'PUSH 0xffffffff PUSH 224 PUSH 2 EXP PUSH 0 CALLDATALOAD DIV AND PUSH OWNER EQ JUMPI f STOP f:'
sh table 'PUSH 4 PUSH 0 PUSH 28 CALLDATACOPY PUSH 0 MLOAD PUSH OWNER XOR JUMPI no STOP no:'
sh table 'PUSH 0 CALLDATALOAD PUSH 0xffffffff << 224 AND PUSH OWNER << 224 EQ JUMPI f STOP f:'
# In a subroutine, after a loop, and on a deep stack.
sh table 'PUSH back JUMP take back: PUSH OWNER EQ JUMPI f STOP f: STOP take: PUSH 0 CALLDATALOAD PUSH 224 SHR SWAP1 JUMP'
sh table 'PUSH 0 again: PUSH 1 ADD DUP1 PUSH 1000000 GT JUMPI again PUSH 0 CALLDATALOAD PUSH 224 SHR PUSH OWNER EQ JUMPI f STOP f:'
sh table "$(yes CALLER | head -n 100)" 'JUMP on on: PUSH 0 CALLDATALOAD PUSH 224 SHR PUSH OWNER EQ JUMPI f STOP f:'
# The selector zero needs no comparison.
sh table 'PUSH 0 CALLDATALOAD PUSH 224 SHR JUMPI no STOP no:'

# What a function compares is no selector, nor is what dead code does.
sh table 'PUSH 0 CALLDATALOAD PUSH 224 SHR DUP1 PUSH OWNER EQ JUMPI f STOP f: PUSH 7 EQ JUMPI g STOP g:'
sh table 'PUSH 0 JUMPI dead STOP dead: PUSH 0 CALLDATALOAD PUSH 224 SHR PUSH OWNER EQ JUMPI f STOP f:'

# Each branch of this fallback doubles the stacks that can be. The function is found all the same.
{ echo '.macro fork() { PUSH a CALLER JUMPI b POP PUSH b a: CALLER POP b: }'; echo 'CALLER JUMPI functions'; \
  yes 'fork()' | head -n 40; echo 'JUMP'; echo 'functions:'; \
  yes '{ CALLER JUMPI on on: }' | head -n 50; \
  echo 'PUSH 0 CALLDATALOAD PUSH 224 SHR PUSH selector("owner()") EQ JUMPI f STOP f:'; } | ctas -o forks.evm
ctobjdump -t forks.evm
ctobjdump --cfg forks.evm | grep -o -e 'label="runtime.*' -e '; not all[a-z ]*'
ctobjdump -t --cfg --json forks.evm | grep incomplete
