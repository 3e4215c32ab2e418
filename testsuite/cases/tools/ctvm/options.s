; Permissions are accepted, though no host function needs them.
; ctvm: --dir . --dir .. --allow-exec
; ctvm: --dir missing
; ctvm: --engine steam
.cil 1
.method main()
    ldc_str "ran"
    print_const
    ret
.end
