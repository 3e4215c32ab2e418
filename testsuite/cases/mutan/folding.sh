# Each operator gives the same on literals, which are folded, as on call data.
for operator in + - '*' / % ^ '&' '|' '<<' '>>' == != '<' '<=' '>' '>=' '&&' '||'; do \
  for a in 0 1 2 255 256 '2^255' '0-1'; do for b in 0 1 2 255 256 '2^255' '0-1'; do \
    echo "hash = hash * 31 + ((($a) + z) $operator (($b) + z))"; done; done; done > body
for z in 0 'this.data[0]'; do { echo "big hash; big z = $z"; cat body; echo 'return hash'; } > a.mu; \
  ctc a.mu | ctas 2> /dev/null | ctvm -q; done
