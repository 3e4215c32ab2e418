// ctvm: --value 5
// This script leaves code that returns its own balance: 475f5260205ff3.
big script = 0x66475f5260205ff35f5260076019f3
big answer
call(create(2, script), 0, 9000, nil, answer)
this.store[1] = answer      // 2

// The same after 32 `JUMPDEST`s, which is too long for a word.
call(create(3, 0x5b5b5b5b5b5b5b5b5b5b5b5b5b5b5b5b5b5b5b5b5b5b5b5b5b5b5b5b5b5b5b5b66475f5260205ff35f5260076019f3), 0, 9000, nil, answer)
this.store[2] = answer      // 3

// A literal keeps its leading zeros, so it stops before the invalid 0xfe. A value loses them.
script = 0x00fe
this.store[3] = create(0, 0x00fe) != 0
this.store[4] = create(0, 0x0fe) != 0
this.store[5] = create(0, script - script) != 0
this.store[6] = create(0, script) + 6
