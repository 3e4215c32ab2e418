# Hex in any of its usual spellings.
printf '0x602A' | ctdis | sed -n 2p
printf ' 60 2a\r\n' > a.hex && ctdis a.hex | sed -n 2p
printf '602a\n' > a.bin && ctdis a.bin | sed -n 2p

# Raw code, by its name, by not being hex, or by `--format`.
printf '`*' > a.evm && ctdis a.evm | sed -n 2p
ctdis < a.evm | sed -n 2p
printf '33' | ctdis | sed -n 2p
printf '33' | ctdis --format evm | sed -n 2,3p
: > empty.evm && ctdis empty.evm | ctas | wc -c | tr -d ' '

echo 0x602 | ctdis
echo 60zz > a.hex && ctdis a.hex
printf '\140\001' > a.bin && ctdis a.bin
echo '600073__$53aea86b7d70b31448b230b20ae141a537$__50' | ctdis
cp a.evm a.code && ctdis a.code
printf '.evm\n.end\n' | ctdis

# A reader that leaves early is no error.
yes 33 | head -n 200000 | ctdis | head -n 1
