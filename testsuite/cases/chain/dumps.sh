# The code returns CHAINID, TIMESTAMP, GASLIMIT, NUMBER, BASEFEE and PREVRANDAO.
echo 465f52 42602052 45604052 43606052 48608052 4460a052 60c05ff3 > clock.hex
echo '{"config": {"chainId": 4242}, "timestamp": "0x65000000", "gasLimit": "0x1c9c380", "number": "5",' \
  '"baseFeePerGas": "0x7", "difficulty": "0x2", "mixHash": "0x03"}' > genesis.json
for options in '' '--block chainid=9 --block gaslimit=50000' '--gas 40000000' '--fork shanghai'; do \
  ctvm -q clock.hex --state genesis.json --no-save $options | paste -sd' '; done
echo 4460005260206000f3 | ctvm -q --state genesis.json --no-save --fork london
# A genesis without `alloc` gets one.
echo 00 | ctvm -q --state genesis.json --from 0xb0b; cat genesis.json
echo '{"timestamp": "noon", "alloc": {}}' > w.json; ctvm clock.hex --state w.json
# A dump of anvil, in which Coin is deployed. Only its accounts change.
cp "$FIXTURES/artifacts/anvil.json" w.json; ctvm -q clock.hex --state w.json --no-save | head -5 | paste -sd' '
ctvm -q --state w.json --at 0x5fbdb2315678afecb367f032d93f642f64180aa3 --call 'transfer(address,uint256)(bool)' 0xb0b 250
grep -o '^  "[a-z_]*"' w.json | paste -sd' '; grep -A5 '"0xf39fd6e51aad88f6f4ce6ab8827279cfffb92266": {' w.json
ctvm -q --state w.json --at 0x5fbdb2315678afecb367f032d93f642f64180aa3 --call 'balanceOf(address)(uint256)' 0xb0b
echo '"0x1f8b0800"' > w.json; ctvm clock.hex --state w.json
# The two dumps of geth. The code adds 1 to slot 0, and returns it.
echo '{"balance":"10","nonce":1,"root":"0x12","code":"0x5f54600101805f555f5260205ff3","storage":{"0x00":"10"},"address":"0x1000","key":"0x34"}' > account
echo '{"root":"ab","accounts":{"0x1000":'$(cat account)'},"next":"AA=="}' > w.json
ctvm -q --state w.json --at 0x1000 --from 0xb0b --value 5; cat w.json
(echo '{"root":"0xab"}'; cat account) > w.json
for run in 1 2; do ctvm -q --state w.json --at 0x1000 --from 0xb0b; done; cat w.json
printf '{"root":"0xab"}\n{"balance":"1","key":"0x34"}\n' > w.json; ctvm clock.hex --state w.json
printf '{"root":"0xab"}\n{"balance":"1","codeHash":"0x56","address":"0xb0b"}\n' > w.json; echo 00 | ctvm -q --state w.json
printf '{}\n{}\n' > w.json; ctvm clock.hex --state w.json
# `--no-save` writes nothing, not even a lock, so the state may be a pipe.
mkdir kept; cp account kept/w.json; chmod a-w kept/w.json kept
for run in 1 2; do ctvm -q --state kept/w.json --no-save --at 0x1000; done; cmp account kept/w.json; ls -A kept; chmod u+w kept
cat account | ctvm -q --state /dev/stdin --no-save --at 0x1000
cat account | ctvm -q --state - --no-save --at 0x1000
mkfifo pipe; cat account > pipe & echo 611000315f5260205ff3 | ctvm -q --state pipe --no-save --at 0x2000
ctvm --state pipe --at 0x1000
ctvm --state - --no-save < account
ctvm clock.hex --state missing.json --no-save
