# The short help of every tool.
ctc -h | sed '/--passes/s/ \[possible.*//'
ctas -h
ctdis -h
ctobjdump -h
ctvm -h
