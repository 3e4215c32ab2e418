# 1,000 levels compile. One more, or 100,000, gets one message.
printf '%s\n' 'printf "routine main@Easy_C\n takes a Array[String]\n returns Integer\n"; awk -v n=$1 "BEGIN { $2 }"' > main
printf '%s\n' 'sh main "$@" > a.ezc; ctc a.ezc -o a.s 2> errors && ctas a.s | ctvm; echo "exit $?"; grep ^error errors; true' > run
for n in 1000 1001 100000; do sh run $n 'printf " return "; for (i = 0; i < n; i++) print "(1i +"; printf "0i"; for (i = 0; i < n; i++) printf ")"'; done
for n in 1000 1001 100000; do sh run $n 'printf " return "; for (i = 0; i < n; i++) print "-"; print "7i"'; done
for n in 1000 1001 3000; do sh run $n 's = " "; for (i = 0; i < n; i++) { print s "while a.size = 1"; s = s " " } print s "return 9i\n return 0i"'; done
for n in 1000 1001 100000; do sh run $n 'printf " call null@"; for (i = 0; i < n; i++) print "Array["; printf "Byte"; for (i = 0; i < n; i++) printf "]"; print "\n return 0i"'; done
# Instantiation that ends may still be too much: types that double in size, and routines that double in number.
printf %s 'print " return 0i\ndefine P[A, B]\n record\n  a A\ndefine Q[A]\n record\n  a A"' > types
sh run 40 'print " b0 :@= new@Q[Byte]()"; for (i = 0; i < n; i++) print " b" i + 1 " :@= twin@(b" i ")";'"$(cat types)"'; print "routine twin@Q[A]\n takes q Q[A]\n returns Q[P[A, A]]\n return null@Q[P[A, A]]"'
sh run 40 'print " call r0@Q[Byte]()";'"$(cat types)"'; for (i = 0; i < n; i++) print "routine r" i "@Q[A]\n call null@Q[P[A, A]].a\n call r" i + 1 "@Q[P[A, A]]()"; print "routine r" n "@Q[A]"'
sh run 40 'print " call r0@Q[Byte]()";'"$(cat types)"'; for (i = 0; i < n; i++) print "routine r" i "@Q[A]\n call r" i + 1 "@Q[Q[A]]()\n call r" i + 1 "@Q[Array[A]]()"; print "routine r" n "@Q[A]"'
