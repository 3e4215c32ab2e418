# However a file is saved, it gives the same code. `each FILE COMMAND` names the ways that do not.
printf '%s\n' 'file=$1; shift; mkdir -p "café noir"; copy="café noir/$file"' \
  'cp $file "$copy"; "$@" "$copy" > expected || exit; count=0' \
  'while read -r way; do sh -c "$way" < $file > "$copy"; "$@" "$copy" | cmp -s - expected && count=$((count + 1)) || echo "$way"' \
  'done < ways; echo "$count ways"' > each
printf '%s\n' "awk '{ printf \"%s\\r\\n\", \$0 }'" "tr '\\n' '\\r'" "printf '\\357\\273\\277'; cat" 'printf %s "$(cat)"' \
  "printf '\\377\\376'; iconv -f UTF-8 -t UTF-16LE" 'iconv -f UTF-8 -t UTF-16BE' "awk '{ print \$0 \" \\t\" }'" \
  "awk '{ gsub(/    /, \"\\t\"); print }'" 'iconv -f UTF-8 -t ISO-8859-1' > ways
echo 'ctc "$1" | ctas --strip' > compile
printf '// é\nfn main() {\n    print(1);\n}\n' > a.ct; sh each a.ct sh compile
printf '; é\nvoid main() {\n    print(1)\n}\n' > a.lil; sh each a.lil sh compile
printf '# é\nroutine main@Easy_C\n    takes a Array[String]\n    returns Integer\n    return 1i\n' > a.ezc; sh each a.ezc sh compile
printf '# é\nif tx.value:\n    return 1\n' > a.cll; sh each a.cll sh compile
printf '// é\nif this.data[0] {\n    return 1\n}\n' > a.mu; sh each a.mu sh compile
printf '; é\nexport fn main() {\n    write.str "1"\n    return\n}\n' > a.ir; sh each a.ir sh compile
printf '; é\n.cil 1\n.method main()\n    ret\n.end\n' > cil.s; sh each cil.s ctas
printf '; é\n.evm\n    PUSH 1\n.end\n' > evm.s; sh each evm.s ctas
printf '0x602a\n    5f55\n' > a.hex; sh each a.hex ctdis
printf '{\n    "0x1000": {"code": "0x475f5260205ff3", "balance": "7"}\n}\n' > w.json; sh each w.json ctvm -q --at 0x1000 --state
