# Each of these would read an integer as a pointer, or reach outside an object.
printf '%s\n' '.type A = record(i64)' '.type B = record(A)' '.type V = vector(i64)' '.type F = fn(i64)' '.global g: A' > types
printf '%s\n' '.cil 2' "$(cat types)" '.method main()' 'ldc_i64 1' 'record_new B' ret .end | ctas -o /dev/null
printf '%s\n' '.cil 2' "$(cat types)" '.method main()' 'ldc_null A' 'record_get 1' ret .end | ctas -o /dev/null
printf '%s\n' '.cil 2' "$(cat types)" '.method main()' 'ldc_null B' 'ldc_i64 1' 'record_set 0' ret .end | ctas -o /dev/null
printf '%s\n' '.cil 2' "$(cat types)" '.method main()' 'ldc_null A' 'ldc_i64 0' 'vector_get' ret .end | ctas -o /dev/null
printf '%s\n' '.cil 2' "$(cat types)" '.method main()' 'ldc_null V' 'record_get 0' ret .end | ctas -o /dev/null
printf '%s\n' '.cil 2' "$(cat types)" '.method main()' 'ldc_i64 1' 'vector_new A' ret .end | ctas -o /dev/null
printf '%s\n' '.cil 2' "$(cat types)" '.method main()' 'record_new V' ret .end | ctas -o /dev/null
printf '%s\n' '.cil 2' "$(cat types)" '.method main()' 'ldc_null B' 'store_global g' ret .end | ctas -o /dev/null
printf '%s\n' '.cil 2' "$(cat types)" '.method main()' 'ldc_method main as F' ret .end | ctas -o /dev/null
printf '%s\n' '.cil 2' "$(cat types)" '.method main()' 'ldc_null A' 'ldc_i64 0' 'call_ref F' ret .end | ctas -o /dev/null
printf '%s\n' '.cil 2' "$(cat types)" '.method main()' 'ldc_null A' 'ldc_null B' 'eq_ref' ret .end | ctas -o /dev/null
printf '%s\n' '.cil 2' "$(cat types)" '.method main()' 'ldc_bool true' 'ldc_i64 1' 'ldc_null A' 'select' ret .end | ctas -o /dev/null
printf '%s\n' '.cil 2' "$(cat types)" '.method main()' 'ldc_null V' 'ldc_i32 0' 'call_host fail' ret .end | ctas -o /dev/null
printf '%s\n' '.cil 2' "$(cat types)" '.method main()' 'ldc_i64 1' 'ldc_i64 1' 'add_big' ret .end | ctas -o /dev/null
