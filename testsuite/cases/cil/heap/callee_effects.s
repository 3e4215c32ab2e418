; The JIT reuses a load across a call only if the callee cannot write there. Each `across_…` method
; stores 1 in a field, 10 in a global and 100 in an element, makes a call, and gives the sum of the three.
; A callee that writes one of them doubles it. So this prints 111, 112, 121, 211, 121 and 112.
; The dump shows which loads are left.
; ctvm:
; $ ctas callee_effects.s | ctvm --dump ir 2>&1 | sed -n '/^fn across/,/^}/p' | grep -o -e 'across_[a-z_]*' -e 'record.get' -e 'global.get' -e 'vector.load'
.cil 2
.type Pair = record(i64, i64)
.type Row = vector(i64)
.type Action = fn()
.global pair: Pair
.global row: Row
.global total: i64
.global other: i64

; Writes another field and another global, and calls the host.
.method write_others()
    load_global pair
    ldc_i64 5
    record_set 1
    ldc_i64 5
    store_global other
    ldc_str ""
    call_host write
    ret

.method write_field()
    load_global pair
    ldc_i64 2
    record_set 0
    ret

.method write_global()
    ldc_i64 20
    store_global total
    ret

.method write_element()
    load_global row
    ldc_i64 0
    ldc_i64 200
    vector_set
    ret

; Reaches `write_global` by way of a circle of calls.
.method ping(is_last: bool)
    load_local is_last
    jnz last
    call pong
    ret
last:
    call write_global
    ret

.method pong()
    ldc_bool true
    call ping
    ret

.method write_indirectly()
    ldc_method write_field as Action
    call_ref Action
    ret

.method across_others(p: Pair, r: Row) -> i64
    load_local p
    ldc_i64 1
    record_set 0
    ldc_i64 10
    store_global total
    load_local r
    ldc_i64 0
    ldc_i64 100
    vector_set
    call write_others
    load_local p
    record_get 0
    load_global total
    add_i64
    load_local r
    ldc_i64 0
    vector_get
    add_i64
    ret

.method across_field(p: Pair, r: Row) -> i64
    load_local p
    ldc_i64 1
    record_set 0
    ldc_i64 10
    store_global total
    load_local r
    ldc_i64 0
    ldc_i64 100
    vector_set
    call write_field
    load_local p
    record_get 0
    load_global total
    add_i64
    load_local r
    ldc_i64 0
    vector_get
    add_i64
    ret

.method across_global(p: Pair, r: Row) -> i64
    load_local p
    ldc_i64 1
    record_set 0
    ldc_i64 10
    store_global total
    load_local r
    ldc_i64 0
    ldc_i64 100
    vector_set
    call write_global
    load_local p
    record_get 0
    load_global total
    add_i64
    load_local r
    ldc_i64 0
    vector_get
    add_i64
    ret

.method across_element(p: Pair, r: Row) -> i64
    load_local p
    ldc_i64 1
    record_set 0
    ldc_i64 10
    store_global total
    load_local r
    ldc_i64 0
    ldc_i64 100
    vector_set
    call write_element
    load_local p
    record_get 0
    load_global total
    add_i64
    load_local r
    ldc_i64 0
    vector_get
    add_i64
    ret

.method across_circle(p: Pair, r: Row) -> i64
    load_local p
    ldc_i64 1
    record_set 0
    ldc_i64 10
    store_global total
    load_local r
    ldc_i64 0
    ldc_i64 100
    vector_set
    call pong
    load_local p
    record_get 0
    load_global total
    add_i64
    load_local r
    ldc_i64 0
    vector_get
    add_i64
    ret

.method across_indirect(p: Pair, r: Row) -> i64
    load_local p
    ldc_i64 1
    record_set 0
    ldc_i64 10
    store_global total
    load_local r
    ldc_i64 0
    ldc_i64 100
    vector_set
    call write_indirectly
    load_local p
    record_get 0
    load_global total
    add_i64
    load_local r
    ldc_i64 0
    vector_get
    add_i64
    ret

.method show(sum: i64)
    load_local sum
    call_host write_i64
    ldc_str ""
    print_const
    ret

.method main()
    ldc_i64 0
    ldc_i64 0
    record_new Pair
    store_global pair
    ldc_i64 1
    vector_new Row
    store_global row
    load_global pair
    load_global row
    call across_others
    call show
    load_global pair
    load_global row
    call across_field
    call show
    load_global pair
    load_global row
    call across_global
    call show
    load_global pair
    load_global row
    call across_element
    call show
    load_global pair
    load_global row
    call across_circle
    call show
    load_global pair
    load_global row
    call across_indirect
    call show
    ret
.end
