; A `bool` is an `any`, but not the other way round.
; $ ctas any_as_bool.s -o any_as_bool.cil && ctvm any_as_bool.cil
.cil 2 unverified
.method main()
    .local flag: bool
    ldc_i4 1
    store_local flag
    ret
.end
