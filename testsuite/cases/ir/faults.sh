# The verifier stops at its first fault, so each has a module of its own.
printf 'fn f(%%a: i32) -> i32 {\n%%b: i32 = add %%a, 1_i64\nreturn %%b\n}' | ctc --lang ir
printf 'fn f(%%c: bool) -> i64 {\nbranch %%c, a, b\na:\n%%x: i64 = read.int\njump b\nb:\nreturn %%x\n}' | ctc --lang ir
printf 'fn f() {\n%%x: i64 = add %%x, 1_i64\nreturn\n}' | ctc --lang ir
printf 'fn f() {\njump a(true)\na(%%x: i64):\nreturn\n}' | ctc --lang ir
printf 'fn f() {\nbranch 1_i32, a, a\na:\nreturn\n}' | ctc --lang ir
printf 'fn f() -> i64 {\nreturn\n}' | ctc --lang ir
printf 'fn f() {\nhalt 1_i64\n}' | ctc --lang ir
printf 'fn f() {\nread.int\nreturn\n}' | ctc --lang ir
printf 'type R = record(i8)\nfn f(%%r: R) {\n%%x: i8 = record.get 1, %%r\nreturn\n}' | ctc --lang ir

# What CIL cannot express is refused by name.
printf 'export fn f(%%x: i16) {\nreturn\n}' | ctc --lang ir
printf 'export fn f(%%x: i64) -> i64 {\n%%y: i64 = upow %%x, %%x\nreturn %%y\n}' | ctc --lang ir
printf 'export fn f() {\nhalt\n}' | ctc --lang ir
printf 'extern fn launch()\nexport fn f() {\ncall launch()\nreturn\n}' | ctc --lang ir
printf '%s\n' 'export fn f() {' 'write.str "\u{0}"' 'return' '}' | ctc --lang ir
