# The transactions of testsuite/twins/calls.toml. Each does what it does with calls.sol.
cp "$ROOT/testsuite/twins/tx" .
./tx deploy calls Counter
./tx deploy calls Proxy $(cat Counter)
./tx deploy calls Parrot
./tx deploy calls Caller
./tx Caller --call add $(cat Counter) 5 --value 2
./tx Caller --call add $(cat Proxy) 40 --value 1
./tx Caller --call add $(cat Proxy) 13
./tx Caller --call add 0xb0b 1
./tx Caller --call peek $(cat Proxy)
./tx Caller --call peek $(cat Caller)
./tx Caller --call pay $(cat Proxy) --value 9
./tx Caller --call pay $(cat Parrot) --value 9
./tx Caller --call pay $(cat Counter)
./tx Caller --call raw $(cat Proxy) 0x01
./tx Caller --call raw 0xb0b 0x01
./tx Caller --call flag $(cat Parrot)
./tx Caller --call dropsResult $(cat Parrot)
./tx Caller --call nothing $(cat Parrot)
./tx Caller --call nothing 0xb0b
./tx Parrot --call teach 0x0000000000000000000000000000000000000000000000000000000000000001
./tx Parrot
./tx Parrot --value 1
./tx Caller --call flag $(cat Parrot)
./tx Caller --call pair $(cat Parrot)
./tx Parrot --call teach 0xfffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffb000000000000000000000000000000000000000000000000000000000000004000000000000000000000000000000000000000000000000000000000000000026869000000000000000000000000000000000000000000000000000000000000
./tx Caller --call pair $(cat Parrot)
./tx Caller --call flag $(cat Parrot)
./tx Caller --call dropsResult $(cat Parrot)
./tx Parrot --call teach 0xfffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffb000000000000000000000000000000000000000000000000000000000000004000000000000000000000000000000000000000000000000000000000000000210000000000000000000000000000000000000000000000000000000000000000
./tx Caller --call pair $(cat Parrot)
./tx Caller --call create Tom --value 4
./tx Caller --call create ''
./tx Caller --call createSalted 0x0000000000000000000000000000000000000000000000000000000000000001 Ann
./tx Caller --call createSalted 0x0000000000000000000000000000000000000000000000000000000000000001 ''
./tx Caller --call throughThis
./tx Caller --call guarded 0
./tx Caller --call guarded 1
./tx Caller --call guarded 2
./tx Caller --call inTurn
./tx Caller --call survives
./tx Proxy --value 3
