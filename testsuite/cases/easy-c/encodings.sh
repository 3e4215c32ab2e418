# One program in UTF-8, and in Latin-9 with other line endings and no final one.
main='routine main@Easy_C\n takes a Array[String]\n returns Integer\n'; \
  printf "$main"' \305\223uf :@= "\342\202\254\303\251\\n"\n call p@(\305\223uf)\n return integer@(\305\223uf[0])\n' > utf8.ezc; \
  printf "$main"' \275uf :@= "\244\351\\n"\r\n call p@(\275uf)\r return integer@(\275uf[0])' > latin9.ezc
ctc utf8.ezc | ctas | ctvm
ctc latin9.ezc | ctas | ctvm
printf 'global \275uf@Easy_C \311t\351\n' > Wrong.ezc; echo 'library Wrong' | ctc --lang easy-c --check
