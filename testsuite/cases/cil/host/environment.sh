# A program sees only the variables that it is granted.
ctas "$FIXTURES/host.s" -o host.cil
COLOUR=red ctvm host.cil --entry variable --env ARG=COLOUR
COLOUR=red ctvm host.cil --entry variable --env ARG=COLOUR --env COLOUR
COLOUR=red ctvm host.cil --entry variable --env ARG=COLOUR --env COLOUR --env COLOUR=a=b
ctvm host.cil --entry variable --env ARG=COLOUR --env COLOUR=
unset COLOUR; ctvm host.cil --entry variable --env ARG=COLOUR --env COLOUR
ctvm host.cil --entry variable --env ARG=COLOUR --env "COLOUR=$(printf 'caf\351')" | od -An -tx1
ctvm host.cil --env =red
# A command has the user's environment, and the granted values.
COLOUR=red SHAPE=round ctvm host.cil --entry pipe --allow-exec --env SHAPE=square --env 'ARG=echo $COLOUR $SHAPE'
