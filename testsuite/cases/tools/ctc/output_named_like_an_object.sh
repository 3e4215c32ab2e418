# The habit of a C compiler gets a warning, and the next step says what is wrong.
echo 'fn main() {}' > a.ct
ctc a.ct -o a.cil
ctc a.ct --target evm -o a.hex
ctvm a.hex
