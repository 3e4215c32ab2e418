uint8 a
int128 b
address c
var d = 1
big e[3]
big[2] f = 1
big g, h
big[g] i
big[] j
big[1 + 1] k
big call = 1
