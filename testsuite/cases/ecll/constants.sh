echo 'return FEE * 2' > fee.cll
ctc -D FEE=1 -D FEE=0x15 fee.cll | ctas | ctvm -q
ctc fee.cll | ctas | ctvm -q
echo 'FEE = 2' | ctc --lang ecll -D FEE=1
ctc -D tx.value=1 fee.cll
