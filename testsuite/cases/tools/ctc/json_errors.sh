# One object a line, for errors with a place and without.
printf 'fn main() {\n  var total = 1;\n  print(totla);\n}\nfn main() {}\n' > a.ct
ctc --error-format json a.ct
ctc --error-format json missing.ct
ctc --error-format human a.ct
