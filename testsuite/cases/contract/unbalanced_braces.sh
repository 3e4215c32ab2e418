# A missing or surplus brace gives one error, though all the braces after it pair up wrongly.
printf 'fn f() {\n    if (1) {\n        print(1);\n}\nfn main() {}\n' | ctc --lang contract
printf 'Contract A {\n    fn f() {}\n' | ctc --lang contract
printf 'fn main() {\n    print(1); }\n    print(2);\n}\n' | ctc --lang contract
printf 'fn main() {\n    switch 1 {\n    case 1: if (1) {\n    case 2:\n    case 3:\n    }\n}\n' | ctc --lang contract
printf 'fn main() {}\n}\n}\n' | ctc --lang contract
printf 'fn main() {\n    fn inner() {}\n    print(1);\n}\n' | ctc --lang contract
printf 'fn f() { print("open); }\nfn main() {}\n' | ctc --lang contract
printf 'fn main() {\n    /*/ open\n}\n' | ctc --lang contract
printf 'fn main() { print(1 +' | ctc --lang contract
