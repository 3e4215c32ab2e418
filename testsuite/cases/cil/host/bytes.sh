# Bytes and text mix on one stream. Reading `\342` as text looks at the next two bytes, and leaves them.
printf '%s\n' '.cil 2' '.method main(stream: i32)' > mixed.s
for host in stream_get stream_get_byte stream_get stream_get_byte stream_get stream_get_byte stream_get; do \
printf '%s\n' 'load_local stream' "call_host $host" i32_to_i64 'call_host write_i64' 'ldc_str " "' 'call_host write'; done >> mixed.s
printf '%s\n' 'ldc_str ""' print_const ret .end >> mixed.s && ctas mixed.s -o mixed.cil
printf '\342\202b\377\303\251' | ctvm mixed.cil
# So does a number.
printf '%s\n' '.cil 2' '.method main() -> i64' 'ldc_i32 0' 'call_host stream_get' pop 'call_host read_i64' ret .end | ctas -o number.cil
printf '\35142' | ctvm number.cil --entry main
printf '%s\n' '.cil 2' '.method main(stream: i32)' > put.s
for host in stream_put stream_put_byte stream_put; do printf '%s\n' 'load_local stream' 'ldc_i32 233' "call_host $host"; done >> put.s
printf '%s\n' ret .end >> put.s && ctas put.s -o put.cil
ctvm put.cil 1 | od -An -tx1
ctvm put.cil 2 2>&1 > /dev/null | od -An -tx1
ctvm put.cil 0
