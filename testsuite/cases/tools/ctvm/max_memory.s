; An element takes 8 bytes.
; ctvm: --entry make 128 --max-memory 1K
; ctvm: --entry make 129 --max-memory 1K
; ctvm: --entry make 1 --max-memory 0
; ctvm: --entry make 1 --max-memory 0 --max-memory 8
; ctvm: --entry make 1 --max-memory lots
.cil 2
.method make(size: i64) -> array
    load_local size
    array_new
    ret
.end
