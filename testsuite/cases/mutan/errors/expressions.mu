a = -1
a = 1 +
++a
a = exit()
a = 12ab + 0x10000000000000000000000000000000000000000000000000000000000000000
a = "thirty-three bytes are too many.."
a = this.calller()
a = this.sender()
a = this.value
a = this.value(1)
a = this.store(1)
a = this.data()
a = this.
a = msg.sender
