; The host functions for byte strings check all that they are given.
; ctvm: --entry claims 4
; ctvm: --entry claims 5
; ctvm: --entry empty
; ctvm: --entry null
; ctvm: --entry slice 1 2
; ctvm: --entry slice 2 2
; ctvm: --entry slice 1 -- -1
; ctvm: --entry put 1
; ctvm: --entry load 1
; ctvm: --entry load -- -1
; ctvm: --entry divide 95
; ctvm: --entry divide 96
.cil 2

; A text of two elements, whose first claims this many bytes.
.method claims(count: i32) -> i64
.local string: text
    ldc_i64 2
    vector_new text
    store_local string
    load_local string
    ldc_i64 0
    load_local count
    vector_set
    load_local string
    ldc_i64 0
    call_host bytes_load
    ret

.method empty()
    ldc_i64 0
    vector_new text
    call_host write_bytes
    ret

.method null()
    ldc_null text
    call_host write_bytes
    ret

.method slice(offset: i64, count: i64)
    ldc_str "ab\n"
    call_host bytes_of
    load_local offset
    load_local count
    call_host bytes_slice
    call_host write_bytes
    ret

.method put(offset: i64)
    ldc_i64 2
    call_host bytes_new
    load_local offset
    ldc_str "ab"
    call_host bytes_of
    call_host bytes_put
    ret

.method load(offset: i64) -> i64
    ldc_str "a\u{1}"
    call_host bytes_of
    load_local offset
    call_host bytes_load
    ret

.method divide(size: i64)
    load_local size
    call_host bytes_new
    call_host wide_divide
    ret

.end
