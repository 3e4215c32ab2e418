# `edges` assembles its arguments, and shows the edges of each computed jump and what is said of it.
printf '%s\n' 'echo "$@" | ctas 2> /dev/null | ctobjdump --format evm --cfg --json | tr -d " \n\"" | tr "{" "\n" |' \
  'sed -n "s/^start:\([0-9]*\).*successors:\(.*\),computed_jump:true,targets:\([a-z]*\).*/\1 -> \2 \3/p" | grep .' > edges

# Two callers of one function each get their own return address back.
sh edges 'PUSH a JUMP f a: PUSH b JUMP g b: STOP' 'f: PUSH f2 JUMP h f2: JUMP' 'g: PUSH g2 JUMP h g2: JUMP' 'h: JUMP'
# Recursion; a tail call; a return by JUMPI; a return address that is computed from PC.
sh edges 'PUSH a JUMP f a: STOP f: CALLER JUMPI out PUSH out JUMP f out: JUMP'
sh edges 'PUSH a PUSH g JUMP f a: STOP f: JUMP g: JUMP'
sh edges 'PUSH a JUMP f a: STOP f: CALLER SWAP1 JUMPI STOP'
sh edges 'PUSH 5 PC ADD JUMP f JUMPDEST STOP f: JUMP'
# Return addresses that wait in memory.
sh edges 'PUSH a JUMP f a: STOP f: PUSH 64 MSTORE PUSH b JUMP g b: PUSH 64 MLOAD JUMP' 'g: CALLER MSTORE CALLER MLOAD JUMP'

# Tables: in the code, in memory as Huff has them, in a constant, and of blocks that have one size.
sh edges 'PUSH 2 PUSH 3 CALLER MOD PUSH 1 SHL PUSH t ADD PUSH 30 CODECOPY PUSH 0 MLOAD JUMP' \
  'a: STOP b: STOP c: STOP d: STOP .data t bytes(2, a), bytes(2, b), bytes(2, d), bytes(2, c)'
sh edges 'PUSH sizeof(t) PUSH t PUSH 0 CODECOPY CALLER PUSH 32 MUL MLOAD JUMP' \
  'a: STOP b: STOP c: STOP .data t bytes(32, a), bytes(32, c)'
sh edges 'PUSH sizeof(t) PUSH t PUSH 0 CODECOPY CALLER PUSH 1 AND PUSH 1 SHL MLOAD PUSH 240 SHR JUMP' \
  'a: STOP b: STOP c: STOP .data t bytes(2, b), bytes(2, c)'
sh edges 'PUSH c << 8 | a CALLER PUSH 8 AND SHR PUSH 255 AND JUMP a: STOP b: STOP c: STOP'
sh edges 'CALLER DUP1 PUSH 2 GT JUMPI ok STOP ok: PUSH 2 MUL PUSH a ADD JUMP a: STOP b: STOP c: STOP'
# A table that was overwritten is not trusted.
sh edges 'PUSH 2 PUSH t PUSH 30 CODECOPY CALLER CALLER MSTORE PUSH 0 MLOAD JUMP a: STOP .data t bytes(2, a)'

# A target in what is taken for data has no block, so its edge is missing.
sh edges 'PUSH 1 PUSH t PUSH 31 CODECOPY PUSH 0 MLOAD JUMP .data t bytes(1, a) a: STOP'

# A pointer from storage may be any that was stored. Dead code is not reached, unless by a dead branch.
sh edges 'PUSH f PUSH 0 SSTORE PUSH a PUSH 0 SLOAD JUMP a: STOP f: JUMP unused: JUMP'
sh edges 'PUSH 0 JUMPI never STOP never: PUSH a JUMP f a: STOP f: JUMP'
# The flag says whether a value lies above the return address, as after Solidity's `try`.
sh edges 'PUSH a JUMP f a: STOP f: CALLER DUP1 ISZERO JUMPI met POP PUSH wrong PUSH 1' \
  'met: JUMPI full JUMP full: POP JUMP wrong: STOP'

# Loops that keep pushing or popping come to an end.
sh edges 'PUSH a JUMP f a: CALLER CALLER JUMPI a b: POP CALLER JUMPI b STOP f: JUMP'
