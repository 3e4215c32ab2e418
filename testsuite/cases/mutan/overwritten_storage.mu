// A write stays although another follows, if assembly between them can end the run.
this.store[0] = 1
asm ( STOP )
this.store[0] = 2
