else { }
while a < 1 { a++ }
if b; a = 1 { }
if a = 1 { }
if { }
if a exit()
for (big i = 0; i < 3; i++) { }
for big j = 0; j < 3 { }
for a++ { }
return
exit
this.value() = 1
a = b = 2
a += 1
a = 1 2
asm PUSH
