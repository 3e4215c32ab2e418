# Chains of 100,000 links are not nesting: they compile, run, and print as trees.
printf '%s\n' 'for level in -O0 -O2; do ctc $level a.ezc | ctas | ctvm; echo "exit $?"; done; ctc --emit ast a.ezc | tail -c 3' > run
printf '%s\n' 'printf "routine main@Easy_C\n takes a Array[String]\n returns Integer\n"; awk "BEGIN { n = 100000; $1 }"' > main
sh main 'print " b :@= integer@(a.size)\n return b +"; for (i = 0; i < n; i++) print "b +"; print "1i"' > a.ezc; sh run
sh main 'print " b :@= a.size = 1\n if b &&"; for (i = 0; i < n; i++) print "b &&"; print "b\n  return 1i\n return 2i"' > a.ezc; sh run
sh main 'print " b :@= a.size * 99999\n if b = 0\n  return 0i"; for (i = 1; i < n; i++) print " else_if b = " i "\n  return " i % 100 "i"; print " return 0i"' > a.ezc; sh run
sh main 'print " switch a.size * 99998"; for (i = 0; i < n; i++) print "  case " i "\n   return " i % 100 "i"; print " return 0i"' > a.ezc; sh run
sh main 'print " return null@Ring."; for (i = 0; i < n; i++) print "next."; print "n\ndefine Ring\n record\n  next Ring\n  n Integer"' > a.ezc; sh run
# Nor are declarations that each need the next.
sh main 'print " return c0@Integer"; for (i = 0; i < n; i++) print "constant c" i "@Integer = c" i + 1 "@Integer + 1i"; print "constant c" n "@Integer = 0i"' > a.ezc; sh run
sh main 'n = 20000; print " return null@T0.next.n"; for (i = 0; i < n; i++) print "define T" i "\n record\n  n Integer\n  next T" (i + 1) % n' > a.ezc; sh run
sh main 'n = 20000; print " b :@= 0"; for (i = 0; i < n; i++) print " b := b + \"" i "\".size"; print " return integer@(b)"' > a.ezc; sh run
