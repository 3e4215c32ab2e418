; What a string cannot hold.
.cil 2
.method main()
    ldc_str "open
    ldc_str "\q"
    ldc_str "\u{d800}"
    ldc_str "a\u{0}"
.const "\u{0}"
.const bare
.end
