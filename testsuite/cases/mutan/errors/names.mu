big total
totl = 1
early = 2
big early
big self = self + 1
if total { int8 total }
for int8 = 0; total < 3; total++ {}
total = create(value, 0x00) + store[1] + unheard
for total { break }
call(1, 2, 3, missing, nil)
