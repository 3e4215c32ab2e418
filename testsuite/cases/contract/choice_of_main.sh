# A plain `main` wins. A file with none, or with several qualified ones, compiles but cannot start.
echo 'Contract A { fn main() { print("A"); } } fn main() { print("plain"); }' | ctc --lang contract | ctas | ctvm
echo 'Contract A { fn main() {} } Contract B { fn main() {} }' | ctc --lang contract | ctas | ctvm
echo 'fn twice(n) { return n + n; }' | ctc --lang contract | ctas | ctvm
echo '// nothing' | ctc --lang contract | ctas | ctvm
