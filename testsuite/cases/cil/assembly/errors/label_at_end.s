; A jump needs an instruction to land on.
.cil 2
.method main()
    jmp done
done:
.end
