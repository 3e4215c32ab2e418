# 100,000 prefix operators give a result or one message. Other cases have those of Easy-C and Mutan.
printf '%s\n' '{ printf "$2"; yes -- "$3" | head -n 100000 | tr "\n" " "; printf "$4"; } > a.$1' \
  'ctc a.$1 -o a.s 2> said && ctas a.s | ctvm $5; grep ^error said; true' > run
sh run ct 'fn main() { print(' '!' '7); }'
sh run lil 'void main() {\nprint(' '-' '7, "\\n")\n}\n'
sh run lil 'void main() {\nprint(' '!' 'true, "\\n")\n}\n'
sh run cll 'return ' 'not' '7' -q
sh run cll 'return ' '1 ^ -' '7' -q
