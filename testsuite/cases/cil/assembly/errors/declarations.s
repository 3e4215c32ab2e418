.cil 2
.type A = record(Missing)
.type A = vector(i32)
.type text = vector(i32)
.type B = union(i32)
.global g: A
.global g: i64
.type Late = record()
.method main()
    load_global h
    ldc_null i64
    ldc_f32 1.5.5
    ldc_method main A
    ret
.end
