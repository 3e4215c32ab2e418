# The short help of every tool.
ctc -h | sed '/--passes/s/ \[possible.*//'
ctas -h
ctdis -h
ctobjdump -h
ctvm -h
ctls -h
for tool in ctc ctas ctdis ctobjdump ctvm ctls; do $tool --version; done
