uint8 a
int128 b
address c
big e[3]
big[2] f = 1
big g, h
big[] j
big[1 + 1] k
big call = 1
