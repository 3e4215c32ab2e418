; `read_i64` takes words, however they are spread over lines.
; stdin: 50 8
; ctvm: --entry difference
; stdin: +1
; stdin:
; stdin: -2
; ctvm: --entry difference
; stdin: -9223372036854775808 0
; ctvm: --entry difference
; stdin: 9223372036854775808 0
; ctvm: --entry difference
; stdin: 1 2x
; ctvm: --entry difference
; stdin: 1
; ctvm: --entry difference
.cil 2
.method difference() -> i64
    call_host read_i64
    call_host read_i64
    sub_i64
    ret
.end
