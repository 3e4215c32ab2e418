; Garbage, cycles included, does not count against the limit; what is alive does.
; ctvm: --entry churn 20000 --max-memory 1K
; ctvm: --entry hoard --max-memory 4K
.cil 2
.type Link = record(Link)

.method churn(rounds: i64) -> i64
    .local link: Link
again:
    ldc_null Link
    record_new Link
    store_local link
    load_local link
    load_local link
    record_set 0
    load_local rounds
    ldc_i64 1
    sub_i64
    store_local rounds
    load_local rounds
    ldc_i64 0
    gt_i64
    jnz again
    load_local rounds
    ret

.method hoard()
    ldc_null Link
again:
    record_new Link
    jmp again
.end
