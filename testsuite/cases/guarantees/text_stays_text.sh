# A path and a string that try to end a quotation, start a directive and steer a terminal.
printf 'a"\\\n.end\n\033[2J\302\233\342\200\256.ct' > name
printf 'fn main(n) { print("\\"\\\\\\n.end\\n\033[2J\302\233\342\200\256&lt;"); return 1 / n; }\n' > text; cp text "$(cat name)"
ctc "$(cat name)" -o a.s && ctas a.s -o a.cil && grep -e '\.file' -e ldc_str a.s
# The string comes out as it went in, by way of IR text and on the EVM too.
printf '"\\\n.end\n\033[2J\302\233\342\200\256&lt;\n' > printed
ctvm a.cil 2> trace | cmp - printed; cat trace
ctc --emit ir "$(cat name)" | ctc --lang ir | ctas | ctvm 2> /dev/null | cmp - printed
ctc --target evm "$(cat name)" | ctas | ctvm -q 2> /dev/null | cmp - printed
ctobjdump --cfg a.cil | grep -o 'ldc_str.*;\\"'
ctobjdump --json -s -S a.cil | grep -e '"file"' -e '"text": "\\' | sort -u
# A method, a type and a global of such a name.
printf '.cil 2\n.type NAME = record()\n.global NAME: NAME\n.method NAME(a: NAME)\nload_global NAME\ncall NAME\nret\n.end\n' \
  | sed 's/NAME/"\\"\\n.end\\u{1b}\\u{9b}\\u{202e}"/g' | ctas -o b.cil && ctobjdump -f -d --cfg b.cil
# No listing and no message holds any of the three characters that a terminal would obey.
{ for emit in asm ir ast; do ctc --emit $emit "$(cat name)"; done; ctc --target evm "$(cat name)"; \
  for format in human json; do ctc --lang little --error-format $format "$(cat name)"; done; \
  for tool in ctc ctas ctdis ctvm; do $tool "$(cat name)"; $tool "$(cat name)x"; done; ctc "$(cat name)" --depfile a.d; \
  for object in a.cil b.cil; do ctdis $object; ctvm $object --trace > /dev/null; ctvm $object --entry "$(cat name)"; \
  for form in -d --json; do ctobjdump -f -t -s -S --cfg $form $object; done; done; } > all 2>&1; \
  grep -c -e "$(printf '\033')" -e "$(printf '\302\233')" -e "$(printf '\342\200\256')" all; grep -c 'no such file' all
