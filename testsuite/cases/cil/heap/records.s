; A ring of two records outlives many collections, through a global, a local and the operand stack.
; It prints 7, 8, 7, 1 for being a ring, and the sum 1 + … + 300 = 45150.
.cil 2
.type Node = record(i32, Node, f64)
.global first: Node

.method node(value: i32, next: Node) -> Node
    load_local value
    load_local next
    ldc_f64 0.5
    record_new Node
    ret

.method show(node: Node) -> Node
    load_local node
    record_get 0
    i32_to_any
    print_int
    load_local node
    record_get 1
    ret

.method sum(n: i32) -> i32
    load_local n
    i32_to_any
    jnz more
    ldc_i32 0
    ret
more:
    load_local n
    ldc_null Node
    call node           ; waits on the stack while the others are made
    load_local n
    ldc_i32 1
    sub_i32
    call sum
    store_local n
    record_get 0
    load_local n
    add_i32
    ret

.method main()
    .local second: Node, total: i32
    ldc_i32 8
    ldc_null Node
    call node
    store_local second
    ldc_i32 7
    load_local second
    call node
    store_global first
    load_local second
    load_global first
    record_set 1
    ldc_i32 300
    call sum
    store_local total
    load_global first
    call show
    call show
    call show
    load_local second
    eq_ref
    print_int
    load_local total
    i32_to_any
    print_int
    ret
.end
