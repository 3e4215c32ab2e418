; A line needs a file, and `within` an earlier call.
.cil 2
.method main()
    .line 1
.file bare
.file "a.ct"
    .line "text"
    .line 1 within 2
    .inlined 1 f 3
    .inlined 1 2 at 3
    ret
.end
