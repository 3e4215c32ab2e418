# PUSH0 CALLDATALOAD, PUSH1 32 CALLDATALOAD, ADD, and return that word: 27 gas.
echo 5f35 602035 01 5f52 60205ff3 > add.hex
ctvm add.hex
# The data costs 2 * 16 + 62 * 4 = 280. Since Prague its floor is 70 * 10, which is more.
ctvm add.hex --data 20,22 --fork cancun
ctvm add.hex --data 20,22
# CALLDATACOPY everything, and return it.
echo 365f5f37 365ff3 > echo.hex
ctvm -q echo.hex --data '-1,0xff, 1_000,5gwei,0.5ether,1e3'
ctvm -q echo.hex --data ''
ctvm -q echo.hex --calldata 0xC0ffee
ctvm -q echo.hex --calldata $(printf %064x 7)
ctvm -q --data 9 < echo.hex
printf '\066\137\137\067\066\137\363' | ctvm -q --data 8
# Return one byte, which is no whole word.
echo 60015ff3 | ctvm -q
