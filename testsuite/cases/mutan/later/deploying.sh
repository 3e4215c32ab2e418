# A file that outputs a code block is creation code, so `--deploy` changes nothing.
echo 'return compile { return 7 }' | ctc --lang mutan > a.s
ctas a.s -o a.evm && ctas --deploy a.s | cmp - a.evm
# One that only passes a block to `create` is the body of a contract, and gets a constructor.
echo 'return create(0, compile { return compile { } }) != 0' | ctc --lang mutan | ctas --deploy -o b.evm
for file in a.evm b.evm; do ctvm -q --state world.json --at $(ctvm -q $file --create --state world.json); done
