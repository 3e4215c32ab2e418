# The example of the manual prints what the manual says.
sed -n '/^```easy-c$/,/^```$/p' "$FIXTURES/../../spec/easy-c.md" | grep -v '^```' > stack.ezc
ctc stack.ezc | ctas | ctvm - one two | grep -Fxf - "$FIXTURES/../../spec/easy-c.md"
