# Pieces of code that put data in memory and LOG1 it, under the hash of an event's signature.
# Print(string) of "hi\n": its offset, and then its length and bytes in one store.
echo 60205f52 630368690a602352 7f241ba3bafc919fb4308284ce03a8f4867a8ec2f0401445d3cf41a468e7db4ae0 60605fa1 > hi
# Print(int256) of -1
echo 5f195f52 7f8144a2d12554b473ef41b481ea07fdfb36e9b1ba8bfc610117c10d1ff27e8252 60205fa1 > minus_one
# PrintError(string) of "no\n"
echo 60205f52 63036e6f0a602352 7f33a8fb43a18dfc77aab0f4c2a3200b97689e9b503dc9d2dcca1f34bfd64c20f4 60605fa1 > no
# PrintError(int256) of 7
echo 60075f52 7f3f6984b47b4031a2630f6743b647cc5f72318e54387110923d5c25ccb8fe4fa0 60205fa1 > seven
cat hi no minus_one minus_one seven | ctvm -q
cat hi no hi no | ctvm -q 2>&1
# The return value and the receipt start on lines of their own, and prints are not listed as logs.
(cat minus_one seven; echo 60205ff3) | ctvm
# What is printed before a revert still shows.
(cat hi seven; echo 5f5ffd) | ctvm -q
# With one byte of data, it is an ordinary log.
sed s/60205fa1/60015fa1/ minus_one | ctvm
(cat hi seven; echo 5f5ffd) | ctvm --json
# A closed pipe ends an endless loop (JUMPDEST … PUSH0 JUMP) silently.
(echo 5b; cat hi; echo 5f56) | (ctvm --gas 1e18; echo $? > status) | head -1; cat status
# It does not cost a world its update: print 100,000 times, then SSTORE 1 to slot 0.
(echo 620186a0 5b; cat hi; echo 60019003 80600457 60015f55) | ctvm --state w.json | head -1; grep -c '"storage"' w.json
cat hi | ctvm > /dev/full
# A print does not wait for the end of a long run, so a signal loses nothing. This prints 7, and loops.
echo 'PUSH 7 PUSH 0 MSTORE PUSH keccak256("Print(int256)") PUSH 32 PUSH 0 LOG1 again: PUSH again JUMP' | ctas -o endless.evm
ctvm endless.evm --gas 1e18 > printed & until test -s printed; do sleep 0.1; done; kill $!; cat printed; echo
