# The original `Easy_C.ezc` stands for the supplied one, whatever else it holds and wherever it lies.
mkdir app lib own
printf 'easy_c 1.0\ninterface Odd {\ndefine Array[Element]\n\texternal\nlibrary Absent\n' > lib/Easy_C.ezc
printf 'routine size_get@String\n takes text String\n returns Unsigned\n external String__size_get\n' >> lib/Easy_C.ezc
printf 'library Easy_C\nrequire Easy_C\nroutine main@Easy_C\n takes arguments Array[String]\n returns Integer\n' > app/main.ezc
printf ' call p@(form@("%%d%%\\n\\") / f@("four".size))\n return 0i\n' >> app/main.ezc
ctc app/main.ezc -I lib --depfile main.d -o main.s && ctas main.s | ctvm && cat main.d
printf 'define Character\n    external\n' > app/Easy_C.ezc; ctc app/main.ezc | ctas | ctvm
ctc --check app/Easy_C.ezc
# A file of that name which defines no built-in type is an ordinary library.
printf 'routine size_get@String\n takes text String\n returns Unsigned\n return 99\n' > app/Easy_C.ezc
ctc app/main.ezc | ctas | ctvm
# No other file may define a scalar.
printf 'define Unsigned\n    external\n' > own/Basics.ezc; ctc --check own/Basics.ezc
