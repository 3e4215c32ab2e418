// The operands come from the call data, so nothing is folded.
// ctvm: --data 2,3,0
big two = this.data[0]
big three = this.data[1]
big zero = this.data[2]
this.store[1] = two ^ three ** two              // 0x200
this.store[2] = two * three ^ two               // 0x12
this.store[3] = 1 + three & two                 // 3
this.store[4] = 1 + 1 << three                  // 9
this.store[5] = 8 | three - 1                   // 0xa
this.store[6] = 100 / three % 10 >> 1           // 1
this.store[7] = 7 + three / zero + three % zero // 7
this.store[8] = zero - 1 > three                // 1: nothing is negative
this.store[9] = (zero - 1) / two >> 250         // 0x1f
this.store[10] = zero ^ zero + two ^ 256        // 1
this.store[11] = 6 + (1 << (two * 128)) + (three >> 300)                                // 6
this.store[12] = three == two < 1               // 1: comparisons group to the left
this.store[13] = (two <= 2) + (two >= 3) * 2 + (two != three) * 4 + (two < 2) * 8      // 5
this.store[14] = !zero + !three * 2 + !!three * 4                                      // 5
this.store[15] = two || zero && zero            // 1
this.store[16] = (two && three) + (zero || three) + (zero || zero)                     // 2
