printf '%s\n' 'a = array()' 'while i < 3 + 1 + 1:' '  a[i] = -i s/ 2 ^ 1 ^ 9' '  i += 1' 'x, y = ecrecover(1, 2, 3, "ff")' \
  'if !x && y: exit' 'elif tx.data[0]: mktx(1, 2, 0, [])' 'else:' '  contract.storage[0] = block.contract_storage(9)[a[0][1]]' \
  'return sha3(1, a)' > indented.cll
printf '%s\n' 'a = array(); while (i < 3 + 1 + 1) { a[i] = -i s/ 2 ^ 1' '^ 9; i += 1 } x, y = ecrecover(1, 2, 3, 255);' \
  'if (not x and y) { stop; } else { if (tx.data[0]) { mktx(1, 2, 0, []) }' \
  'else { contract.storage[0] = block.contract_storage(9)[a[0][1]]; } }; return sha3(1, a)' > braces.cll
printf '%s\n' '("seq" (set a (array)) (while (< i (+ (+ 3 1) 1)) (seq ("set" ("arr" a i) (s/ (- i) (^ 2 (^ 1 9)))) (+= i 1)))' \
  '(mset x y ("mfun" "ecrecover" 1 2 3 "ff")) (if (&& (! x) y) "exit" "elif" (pseudo "tx.data" 0) ("afun" "mktx" 1 2 0 [])' \
  'else (set (pseudo contract.storage 0) (pseudo (block.contract_storage 9) (arr (arr a 0) 1))))) (return (sha3 1 a))' > lisp.cll
ctc --emit ast indented.cll | tee tree
for file in braces.cll lisp.cll; do ctc --emit ast $file | cmp - tree; done
for level in -O0 -O2; do for file in *.cll; do ctc $level $file | ctas | cksum; done | uniq | wc -l; done
# Tabs, a margin for the whole file, a `;` in a comment, a joined line, and an empty program.
printf ' x = 1 # ; {\n if x:\n \tx = 2 + \\\n3\n\n# end\n return x' | ctc --lang ecll | ctas | ctvm -q
echo '(return (+ 1 2 -1 4))' | ctc --lang ecll | ctas | ctvm -q
echo '# nothing' | ctc --lang ecll | ctas | ctvm -q
