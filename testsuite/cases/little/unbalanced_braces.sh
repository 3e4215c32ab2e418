# A missing or surplus brace gives one error, though all the braces after it pair up wrongly.
printf 'void f() {\n    if (true) {\n        print(1)\n}\nvoid main() {}\n' | ctc --lang little
printf 'void main() { print(1); }\n' | ctc --lang little
printf 'void main() {\n    print(1) }\n    print(2)\n    int n\n}\n' | ctc --lang little
printf 'void main() {}\n}\n}\n' | ctc --lang little
printf 'void main() {\n    void inner() {}\n    print(1)\n}\n' | ctc --lang little
printf 'void f() { print("open) }\nvoid main() {}\n' | ctc --lang little
printf 'void main() {\n    for (i = 0; i < 3; i++) {\n        print(i)\n    }\n    print(1)\n}\n' | ctc --lang little
