# 256 MiB is the most. The files are sparse.
dd if=/dev/null of=over.ct bs=1 seek=268435457 2>/dev/null
for tool in ctc ctas ctdis ctobjdump ctvm; do $tool over.ct; echo $?; done
ctvm < over.ct
# An empty object, and a section that fills the file to the limit.
printf 'CIL1\1\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0fill\344\377\377\17' > most
dd if=/dev/null of=most bs=1 seek=268435456 2>/dev/null && ctobjdump -f most
