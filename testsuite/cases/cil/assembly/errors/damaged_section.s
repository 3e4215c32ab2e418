; A section written by hand is read back too.
.cil 2
.section "ctLN"
    .bytes "ff"
.end
