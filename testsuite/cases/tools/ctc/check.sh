# `--check` finds what only the target can refuse: a missing host function, or one selector for two.
printf 'routine pid@Easy_C\n returns Integer\n external getpid\n' > Pid.ezc; ctc --check Pid.ezc
printf 'library Pid\nroutine main@Easy_C\n takes a Array[String]\n returns Integer\n' > head
{ cat head; echo ' return 0i'; } > a.ezc; ctc --check a.ezc
{ cat head; echo ' return pid@Easy_C()'; } > a.ezc; ctc --check a.ezc
printf 'extern fn absent()\nexport fn main() {\ncall absent()\nreturn\n}\n' | ctc --lang ir --check
echo 'Contract A { fn f() {} } fn A_f() {} fn f() {}' > a.ct; ctc --check a.ct && ctc --check --target evm a.ct
