# SSTORE 5 to slot 1 and 6 to slot 0: 21000 + 11 + 2 * 22100.
echo 6005600155 60065f55 | ctvm
# SSTORE 5 and then 0 to slot 0: 43209 gas, of which a fifth comes back.
echo 60055f55 5f5f55 | ctvm
# LOG2 of one byte with the topics 1 and 2, and an empty LOG0: 21000 + 11 + 1136 + 4 + 375.
echo 6002600160015fa2 5f5fa0 | ctvm
# CALL 0xb0b with 7 wei: 21000 + 16 + 2600 + 9000 + 25000, less the unused stipend of 2300.
echo 5f5f5f5f 6007 610b0b 5f f1 | ctvm --value 1.5gwei
# CREATE with 1 wei and empty code, then CREATE with 2 wei and code that reverts (5f5ffd).
echo 5f5f6001f0 625f5ffd5f52 6003601d6002f0 | ctvm --value 3 2>&1 | grep -v ^gas
# SELFDESTRUCT to 0xb0b. Since Cancun, that only sends the balance.
echo 610b0bff | ctvm --value 9 --fork shanghai
echo 610b0bff | ctvm --value 9
