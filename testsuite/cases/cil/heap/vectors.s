; Narrow elements do not touch their neighbours: this prints -1 0 0.25, then fails on index 3.
; ctvm:
; ctvm: --entry make -1
; ctvm: --entry make 5000000000
; ctvm: --entry make 200 --max-memory 1K
; ctvm: --entry make 100 --max-memory 1K
; ctvm: --entry of_null
.cil 2
.type Rows = vector(text)
.type Floats = vector(f32)

.method make(size: i64) -> Rows
    load_local size
    vector_new Rows
    ret

.method of_null() -> i64
    ldc_null Rows
    vector_len
    ret

.method show(rows: Rows, index: i64)
    load_local rows
    ldc_i64 1
    vector_get
    load_local index
    vector_get
    i32_to_any
    print_int
    ret

.method main()
    .local rows: Rows, floats: Floats
    ldc_i64 2
    call make
    store_local rows
    load_local rows
    ldc_i64 1
    ldc_i64 3
    vector_new text
    vector_set
    load_local rows
    ldc_i64 1
    vector_get
    ldc_i64 1
    ldc_i32 -1
    vector_set
    ldc_i64 1
    vector_new Floats
    store_local floats
    load_local floats
    ldc_i64 0
    ldc_f32 0.25
    vector_set
    load_local rows
    ldc_i64 1
    call show
    load_local rows
    ldc_i64 2
    call show
    ldc_i32 1
    load_local floats
    ldc_i64 0
    vector_get
    f32_to_f64
    ldc_i32 102
    ldc_i32 2
    call_host format_float
    ldc_i32 4
    call_host stream_write
    load_local rows
    ldc_i64 3
    call show
    ret
.end
