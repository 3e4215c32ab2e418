; Bounds, sizes, sharing, and the reuse of freed space.
; ctvm: --entry get 3 2
; ctvm: --entry get 3 3
; ctvm: --entry get 3 -1
; ctvm: --entry get 3 4294967296
; ctvm: --entry get 0 0
; ctvm: --entry set 2
; ctvm: --entry set 3
; ctvm: --entry make 0
; ctvm: --entry make 5
; ctvm: --entry make -1
; ctvm: --entry make 9223372036854775807 --max-memory 1M
; ctvm: --entry empty
; ctvm: --entry reuse --max-memory 64
.cil 2
.method make(size: i64) -> array
    load_local size
    array_new
    ret
.method get(size: i64, at: i64) -> i64
    load_local size
    array_new
    load_local at
    array_get
    ret
.method set(at: i64) -> i64
    .local items: array
    ldc_i64 3
    array_new
    store_local items
    load_local items
    load_local at
    call mark
    load_local items
    ldc_i64 2
    array_get
    ret
.method mark(items: array, at: i64)
    load_local items
    load_local at
    ldc_i64 -9223372036854775808
    array_set
    ret
.method empty() -> i64
    ldc_empty
    array_len
    ret
; Two arrays fill the 64 bytes. Freeing the first frees both, and the space is zero again.
.method reuse() -> i64
    ldc_i64 4
    array_new
    ldc_i64 4
    array_new
    ldc_i64 3
    call mark
    array_free
    ldc_i64 8
    array_new
    ldc_i64 7
    array_get
    ret
.end
