; Bytes come in pairs of hex digits, and a tag has four.
.cil 2
.gap
    .bytes "abc"
    .bytes "zz"
    .bytes 12
.section "long tag"
.section note
.end
