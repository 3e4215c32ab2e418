# Nothing in the environment brings colour to a pipe.
export CLICOLOR_FORCE=1 TERM=xterm; { ctas --help; ctas --wrong; ctas missing; echo x | ctas; } > all 2>&1; \
  grep -c ^error all; tr -cd '\033' < all | wc -c | tr -d ' '
