// ctvm: -q --data 0
// ctvm: -q --data 1,300
// ctvm: -q --data 1,7
// ctvm: -q --data 2
// ctvm: -q --data 3
// ctvm: -q --data 4
// ctvm: -q --data 5
// ctvm: --data 6
big n
if big choice = this.data[0]; choice == 0 {
    for n < 10 { n = n + 4 }                            // 12
} else if int8 low = this.data[1]; choice == 1 {
    if low > 40 { n = low } else { n = 1000 + low }     // 44, and 1007
} else if choice == 2 {
    for n < 20; n++ { n = n * 2 }                       // 31
} else if choice == 3 {
    for int8 i = 250; i != 2; i++ { n++ }               // 8
} else if choice == 4 {
    for ; n < 5; { n = n + 3 }
    for ;; n++ { if n % 11 == 0 { return n } }          // 11
} else if choice == 5 {
    for { n++; if n * n > 50 { return n } }             // 8
} else {
    this.store[1] = 1
    exit()
    this.store[2] = 2
}
return n
