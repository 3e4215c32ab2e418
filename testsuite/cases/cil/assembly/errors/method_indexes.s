; Two methods claim one place in the table.
.cil 2
.method main() index 1
    ret
.method other()
    ret
.end
