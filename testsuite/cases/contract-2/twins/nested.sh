# The transactions of testsuite/twins/nested.toml. Each does what it does with nested.sol.
cp "$ROOT/testsuite/twins/tx" .
./tx deploy nested Nested
./tx Nested --call takeCell
./tx Nested --call addCell '(-1, "A name that is too long for a single slot", [-1, 2, -3, 4, -5, 6, -7], [1, 2, 3], 0x0a0b0c)'
./tx Nested --call addCell '(5, "Twenty-five bytes of name", [], [0, 0, 9], 0x000001)'
./tx Nested --call mark 1 -9
./tx Nested --call mark 2 1
./tx Nested --call unmark 0
./tx Nested --call totals
./tx Nested --call copyCell 0 0
./tx Nested --call copyCell 1 1
./tx Nested --call copyCell 0 2
./tx Nested --call swapPair
./tx Nested --call cells 1
./tx Nested --call cells 2
./tx Nested --call clearCell 0
./tx Nested --call allCells
./tx Nested --call pairToCells
./tx Nested --call takeCell
./tx Nested --call dropCell
./tx Nested --call clearPair
./tx Nested --call addCell '(-1, "A name that is too long for a single slot", [-1, 2, -3, 4, -5, 6, -7], [1, 2, 3], 0x0a0b0c)'
./tx Nested --call clearCells
./tx Nested --call setCube '[[[1, -2, 3, 4, 5, 6, 7, 8, 9, 10, -11], []], [[], [-1]]]'
./tx Nested --call growCube 1 -8388608
./tx Nested --call cube 1 1 1
./tx Nested --call cube 1 2 0
./tx Nested --call shrinkCube
./tx Nested --call setCube '[[[7], [8]]]'
./tx Nested --call clearRow 0
./tx Nested --call addName -1 0x010203 'A name that is too long for a single slot'
./tx Nested --call addName -1 0x010203 short
./tx Nested --call takeName -1 0x010203
./tx Nested --call names -1 0x010203 0
./tx Nested --call clearNames -1 0x010203
./tx Nested --call takeName -1 0x010203
./tx Nested --call setByKeys true 1 0x00ff $(cat Nested) -300
./tx Nested --call byKeys true 1 0x00ff $(cat Nested) 0
./tx Nested --call open 3 -4
./tx Nested --call accounts 3
./tx Nested --call close 3
./tx Nested --call accounts 3
./tx Nested --call ledgers 1 3
./tx Nested --call toggle 32
./tx Nested --call toggle 31
./tx Nested --call toggle 33
./tx Nested --call flags 32
./tx Nested --call clearSmall
./tx Nested --call plant 2
./tx Nested --call weigh
./tx Nested --call plant 1
./tx Nested --call weigh
./tx Nested --call fell
./tx Nested --call plant 2
