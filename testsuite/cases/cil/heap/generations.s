; New objects survive when only an old one refers to them. Each round stores a new box in a field, in
; a short vector, and in a vector so long that it is old from the start. The garbage between the
; rounds fills the nursery many times. Each of the three sums is 1 + … + 100 = 5050.
; ctvm:
; ctvm: --max-memory 400K
.cil 2
.type Box = record(i64, Box)
.type Boxes = vector(Box)

.method box(value: i64) -> Box
    load_local value
    ldc_null Box
    record_new Box
    ret

.method litter()
    ldc_i64 10000
    vector_new text
    pop
    ret

.method show_sum(boxes: Boxes, stride: i64)
    .local round: i64, sum: i64
again:
    load_local boxes
    load_local round
    load_local stride
    mul_i64
    vector_get
    record_get 0
    load_local sum
    add_i64
    store_local sum
    load_local round
    ldc_i64 1
    add_i64
    store_local round
    load_local round
    ldc_i64 100
    lt_i64
    jnz again
    load_local sum
    i64_to_i32
    i32_to_any
    print_int
    ret

.method main()
    .local holder: Box, short: Boxes, long: Boxes, round: i64, sum: i64
    ldc_i64 0
    call box
    store_local holder
    ldc_i64 100
    vector_new Boxes
    store_local short
    ldc_i64 40000
    vector_new Boxes
    store_local long
again:
    load_local holder
    load_local round
    ldc_i64 1
    add_i64
    call box
    record_set 1
    load_local short
    load_local round
    load_local round
    ldc_i64 1
    add_i64
    call box
    vector_set
    load_local long
    load_local round
    ldc_i64 403
    mul_i64
    load_local round
    ldc_i64 1
    add_i64
    call box
    vector_set
    call litter
    load_local holder
    record_get 1
    record_get 0
    load_local sum
    add_i64
    store_local sum
    load_local round
    ldc_i64 1
    add_i64
    store_local round
    load_local round
    ldc_i64 100
    lt_i64
    jnz again
    load_local sum
    i64_to_i32
    i32_to_any
    print_int
    load_local short
    ldc_i64 1
    call show_sum
    load_local long
    ldc_i64 403
    call show_sum
    ret
.end
