# Each file says where it lies. `Near` is beside the importer, and `Far` in the first -I that has it.
mkdir app one two
say() { printf '%b\nroutine %s@Easy_C\n call p@("%s\\n\\")\n' "$3" "$2" "$1" > "$1"; }; \
  say app/Near.ezc near 'library Near\nlibrary main\nlibrary Far'; say one/Near.ezc near; \
  say one/Far.ezc far 'library Next'; say two/Far.ezc far; say one/Next.ezc next; say app/Next.ezc next; \
  say two/Math.ezc math 'library part'; say app/part.ezc part; say app/Glue.ezc glue 'include "../app/part.ezc"'
printf 'library Near\nlibrary Math\ninclude "part.ezc"\nrequire Glue.ezc\nrequire Only_In_C\n' > app/main.ezc
printf 'routine main@Easy_C\n takes arguments Array[String]\n returns Integer\n' >> app/main.ezc
printf ' call %s@Easy_C()\n' near far next math part glue >> app/main.ezc; echo ' return 0i' >> app/main.ezc
ctc app/main.ezc -I one -I two --depfile main.d -o main.s && ctas main.s | ctvm && cat main.d
ctc app/main.ezc -I absent
# A library is never overwritten.
ctc app/main.ezc -I one -I two -o app/Near.ezc
ctc app/main.ezc -I one -I two --depfile one/Far.ezc
# A library can be checked alone, but not compiled.
ctc --check one/Far.ezc
ctc one/Far.ezc
# An error is shown in the file that has it.
echo 'global far@Easy_C Nothing' >> one/Next.ezc; ctc --check one/Far.ezc
mkdir Folder.ezc; printf 'a\0b' > Binary.ezc
printf 'library Folder\nlibrary Binary\nlibrary math\nlibrary Easy_C_String\ninclude "gone.ezc"\n' | ctc --lang easy-c
ctc --target evm app/main.ezc
