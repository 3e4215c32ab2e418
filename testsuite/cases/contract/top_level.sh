# Only functions and contracts stand at the top level or in a contract.
echo 'contract A {}' | ctc --lang contract
echo 'function main() {}' | ctc --lang contract
echo 'Contract A { var count = 0; }' | ctc --lang contract
echo 'fn main() {};' | ctc --lang contract
