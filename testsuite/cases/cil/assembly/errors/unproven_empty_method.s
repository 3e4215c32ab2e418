; With no instruction to blame, the method is shown.
.cil 2
.method main()
.end
