# A program is functions alone, and one of them is `main`, which returns `int` or `void`.
echo '' | ctc --lang little
echo 'void Main() {}' | ctc --lang little
echo 'bool main() { return true }' | ctc --lang little
printf 'int count\nvoid main() {}\n' | ctc --lang little
