# The transactions of testsuite/twins/values.toml. Each does what it does with values.sol.
cp "$ROOT/testsuite/twins/tx" .
./tx deploy values Values
./tx Values --call order true
./tx Values --call order false
./tx Values --call tuples 1000 7
./tx Values --call tuples 1 0
./tx Values --call copies '("bag", [65535, 2])'
./tx Values --call copies '("bag", [])'
./tx Values --call choose -32768
./tx Values --call choose 0
./tx Values --call choose 3
./tx Values --call choose 32767
./tx Values --call choose -2
./tx Values --call span -128 127
./tx Values --call span 5 -5
./tx Values --call cut 0x0102030405 1 4
./tx Values --call cut 0x0102030405 0 5
./tx Values --call cut 0x0102030405 -1 4
./tx Values --call cut 0x0102030405 3 2
./tx Values --call cut 0x0102030405 0 6
./tx Values --call churn 40 'A seed of more than thirty-two bytes'
./tx Values --call sorted '[5, -3, 32767, 0, -32768, 5, 9, 1, -1]'
./tx Values --call branches 4
./tx Values --call digest 5 0x07
