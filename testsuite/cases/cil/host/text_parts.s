; Copying, matching and hashing parts of a text. Each part is checked, and null counts as empty.
; ctvm: --entry copy 1 0 5
; ctvm: --entry copy 0 2 4
; ctvm: --entry copy 6 6 0
; ctvm: --entry copy 2 0 5
; ctvm: --entry copy 0 7 0
; ctvm: --entry copy 1 1 -- -1
; ctvm: --entry match 0 3 3
; ctvm: --entry match 0 3 2
; ctvm: --entry match 0 4 3
; ctvm: --entry same_hash 3 2
; ctvm: --entry same_hash 3 3
; ctvm: --entry same_hash 5 2
; ctvm: --entry null 0
; ctvm: --entry null 1
.cil 2

.method letters() -> text
    ldc_str "abcab\n"
    call_host text_of
    ret

; Copies within one text, and writes that.
.method copy(to: i32, from: i32, count: i32)
.local both: text
    call letters
    store_local both
    load_local both
    load_local to
    load_local both
    load_local from
    load_local count
    call_host text_copy
    ldc_i32 1
    load_local both
    ldc_i32 6
    call_host stream_write
    ret

.method match(left: i32, right: i32, count: i32) -> i32
    call letters
    load_local left
    call letters
    load_local right
    load_local count
    call_host text_match
    ret

; Whether a part has the same hash as the one at the start.
.method same_hash(offset: i32, count: i32) -> bool
    call letters
    load_local offset
    load_local count
    call_host text_hash
    call letters
    ldc_i32 0
    load_local count
    call_host text_hash
    eq_i32
    ret

.method null(count: i32) -> i32
    ldc_null text
    ldc_i32 0
    call letters
    ldc_i32 0
    load_local count
    call_host text_match
    ret

.end
