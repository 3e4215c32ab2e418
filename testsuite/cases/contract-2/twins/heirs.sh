# The transactions of testsuite/twins/heirs.toml. Each does what it does with heirs.sol.
cp "$ROOT/testsuite/twins/tx" .
./tx deploy heirs Heir -8388608 0x0102030405 first --value 6
./tx Heir --call order
./tx Heir --call left
./tx Heir --call right
./tx Heir --call early
./tx Heir --call flag
./tx Heir --call small
./tx Heir --call wide
./tx Heir --call word
./tx Heir --call who
./tx Heir --call mood
./tx Heir --call peer
./tx Heir --call unset
./tx Heir --call before
./tx Heir --call SCALE
./tx Heir --call TAG
./tx Heir --call GREETING
./tx Heir --call name
./tx Heir --call viaBase
./tx Heir --call all
./tx Heir --call raise
./tx Heir --call raiseBy 10
./tx Heir --call raise --value 1
./tx Heir --call limit
./tx Heir --call score 3
./tx Heir --call selectors
