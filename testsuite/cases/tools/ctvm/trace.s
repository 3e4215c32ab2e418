; `--trace` shows each instruction with the stack that it finds, among the program's own output.
; ctvm: --trace
; $ ctas --strip trace.s | ctvm --trace 2>&1
.cil 2
.file "a.lil"
.method main()
    .line 1 "print(name(2))"
    ldc_bool true
    ldc_i64 2
    array_new
    call name
    print_const
    pop
    ret
.method name(items: array) -> any
    .line 5 "return \"two\""
    ldc_str "two"
    ret
.end
