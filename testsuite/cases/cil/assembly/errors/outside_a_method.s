; One error serves for a whole stretch.
.cil 2
    ldc_i4 1
    print_int
.gap
label:
.gap
    .local a
.section "note"
    ret
.end
