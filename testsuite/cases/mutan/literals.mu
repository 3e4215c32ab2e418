string greeting = "hi\n"
this.store[1] = greeting
this.store[2] = "thirty-two bytes fit in one word"
this.store[3] = "é\"\\\t"
this.store[4] = ("" == 0) + (greeting == "hi\n") + true + false + nil   // 3
this.store[5] = 0XaBc + 010                                             // 0xac6
int8 letter = "A"
int8 most = 255
this.store[6] = letter + most                                           // 0x140
return 115792089237316195423570985008687907853269984665640564039457584007913129639935
