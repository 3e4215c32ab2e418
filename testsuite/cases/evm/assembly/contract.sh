# `.contract` makes no code.
printf '.contract A {\n  function f(\n    uint8 a,\n    bytes32[2][]\n  ) view returns (bool)\n}\nSTOP\n' > a.s; ctas a.s --hex
echo '.contract A { event E(uint8 indexed "indexed", int8 indexed) anonymous } STOP' | ctas -o a.json; sed -n '/abi/,/^  ]/p' a.json | tr -d ' \n'; echo
echo '.program p { .include "a.s" }' | ctas --hex
# Each faulty entry is reported.
printf '%s\n' '.contract A {' 'functon f()' 'function f(uint a)' 'function f(uint8[01])' 'function "a b"()' \
  'function f() view pure' 'error E(uint8 indexed a)' 'event E(struct (bool))' 'immutable a' 'immutable a' \
  'runtime a' 'runtime b' '}' STOP | ctas --hex
echo '.contract { } STOP' | ctas --hex
printf '.contract A {\nfunction f()\n' | ctas --hex
echo 'STOP .contract A { }' | ctas --hex
# The runtime code is one program of creation code.
echo '.contract A { runtime p } .program p { STOP }' | ctas --hex
printf '.evm creation\n.contract A { runtime q }\n.program p { .program q { STOP } }\n.end\n' | ctas --hex
printf '.evm creation\n.contract A { runtime p }\nSTOP { .program p { STOP } } { .program p { STOP } }\n.end\n' | ctas --hex
