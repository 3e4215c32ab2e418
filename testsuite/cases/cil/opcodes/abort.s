; What was printed comes out, and the error starts on a line of its own.
.cil 2
.method main()
    ldc_str "before"
    print_const
    ldc_str "giving up"
    call_host error
    abort
.end
