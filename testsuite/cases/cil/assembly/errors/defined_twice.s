; Both definitions are shown.
.cil 2
.file "a.ct"
.method main(a)
    .local a
    .inlined 1 f at 1
    .inlined 1 g at 2
top:
top:
    ret
.method main()
    ret
.end
