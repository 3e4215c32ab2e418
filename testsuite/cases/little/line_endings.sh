# A backslash continues a line whatever the line ending, and the last line needs none.
printf 'void main() {\r\nprint((1 + \\\r\n2) "\\n")\r\n}' > a.lil; ctc a.lil | ctas | ctvm
# Blanks or a comment after the backslash are one error, and the line still continues.
printf 'void main() {\nprint((1 + \\ \n2))\nprint((1 + \\ ; why\n2))\n}\n' > a.lil; ctc a.lil
