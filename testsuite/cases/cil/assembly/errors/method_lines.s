; A faulty declaration brings no errors at its uses.
.cil 2
.method
    ret
.method first
    load_local x
.method second(a b)
.method third(a: int) ->
    ret
.method fourth() index last
.method twins(a, a)
.method main()
    .local a: float, b
    .local
    load_local b
    call first
    call second
    call third
    call twins
.end
