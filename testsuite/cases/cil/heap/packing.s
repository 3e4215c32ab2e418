; Fields and elements of every size lie side by side, and a store leaves the neighbours alone. `main`
; prints 1 -2 0 7 -4, then 0 -5 1 7 -4, and then the flags 0 1 0 and 7 from the vectors.
; ctvm:
; ctvm: --entry flags 1016 --max-memory 1K
; ctvm: --entry flags 1017 --max-memory 1K
.cil 2
.type Getter = fn() -> i32
.type Mixed = record(bool, i32, bool, Getter, i64, text)
.type Flags = vector(bool)
.type Getters = vector(Getter)

.method seven() -> i32
    ldc_i32 7
    ret

.method flags(count: i64) -> Flags
    load_local count
    vector_new Flags
    ret

.method show_flag(flag: bool)
    load_local flag
    ldc_i32 1
    ldc_i32 0
    select
    i32_to_any
    print_int
    ret

.method show(mixed: Mixed)
    load_local mixed
    record_get 0
    call show_flag
    load_local mixed
    record_get 1
    i32_to_any
    print_int
    load_local mixed
    record_get 2
    call show_flag
    load_local mixed
    record_get 3
    call_ref Getter
    i32_to_any
    print_int
    load_local mixed
    record_get 4
    i64_to_i32
    i32_to_any
    print_int
    ret

.method main()
    .local mixed: Mixed, flags: Flags, getters: Getters
    ldc_bool true
    ldc_i32 -2
    ldc_bool false
    ldc_method seven as Getter
    ldc_i64 -4
    ldc_null text
    record_new Mixed
    store_local mixed
    load_local mixed
    call show
    load_local mixed
    ldc_bool false
    record_set 0
    load_local mixed
    ldc_bool true
    record_set 2
    load_local mixed
    ldc_i32 -5
    record_set 1
    ldc_i64 9
    call flags
    store_local flags
    load_local flags
    ldc_i64 7
    ldc_bool true
    vector_set
    load_local flags
    ldc_i64 6
    ldc_bool false
    vector_set
    ldc_i64 2
    vector_new Getters
    store_local getters
    load_local getters
    ldc_i64 1
    ldc_method seven as Getter
    vector_set
    load_local getters
    ldc_i64 0
    ldc_null Getter
    vector_set
    load_local mixed
    call show
    load_local flags
    ldc_i64 6
    vector_get
    call show_flag
    load_local flags
    ldc_i64 7
    vector_get
    call show_flag
    load_local flags
    ldc_i64 8
    vector_get
    call show_flag
    load_local getters
    ldc_i64 1
    vector_get
    call_ref Getter
    i32_to_any
    print_int
    ret
.end
