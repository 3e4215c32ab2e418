echo 'PUSH 1 SSTOR' > a.s
ctas a.s --error-format json
ctas missing.s --error-format json
