; A loop, and a wait for input that never comes. Only the message is compared, since on a busy
; machine the time may be up before the program has started.
; ctvm: --entry quick --timeout 3600
; ctvm: --timeout 0
; $ for engine in jit interp; do ctvm timeout.cil --engine $engine --timeout 0.05 2> log; echo $?; head -1 log; done
; $ mkfifo silent; ctvm timeout.cil --entry wait --timeout 0.05 0<> silent 2> log; echo $?; head -1 log
.cil 2
.method main()
again:
    jmp again
.method wait() -> i64
    call_host read_i64
    ret
.method quick() -> any
    ldc_i4 1
    ret
.end
