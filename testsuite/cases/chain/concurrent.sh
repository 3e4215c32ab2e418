# Add 1 to slot 0, and return it.
echo 5f54 600101 80 5f55 5f52 60205ff3 > count.hex
# Forty runs at once, on a file that does not exist yet, by two of its names. Each sees another count.
ln -s w.json link.json
for i in $(seq 20); do for name in w.json link.json; do ctvm -q count.hex --state $name & done; done | sort -n | xargs
# The lock file that a crash leaves stops nobody, and is cleared away.
touch .w.json.lock; ctvm -q --state w.json --at 0x1000; ls -A
# A run that waits for its code does not keep out the run that it waits for.
(ctvm -q --state w.json --at 0x1000 > /dev/null; cat count.hex) | ctvm -q --state w.json --at 0x2000
