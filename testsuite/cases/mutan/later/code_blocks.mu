// $ ctc code_blocks.mu | ctas -o factory.evm && ctvm factory.evm --create --state world.json 2>&1 | grep -c '^storage'
// $ for data in 1 0 0; do ctvm -q --state world.json --at 0x5fbdb2315678afecb367f032d93f642f64180aa3 --value 5 --data $data; done
// $ ctc -O0 --emit ir code_blocks.mu > factory.ir && ctc --target evm factory.ir | ctas | cmp - factory.evm
// $ ctc --emit abi code_blocks.mu | grep '"type"'
// ctvm: -q --data 9
#define STEP 10
var count = 3
contract.storage["first"] = count
if message.data[0] == 9 { exit count }

return compile {
    var[300] large = { 1 }
    func child(var wei) var {
        var[2] kept = { 1000 }
        made := create(wei, lambda {
            big count = tx.value()
            contract.storage[0] = count
            exit compile {
                contract.storage[0] = contract.storage[0] + STEP
                return contract.storage[0]
            }
        })
        large[1] = kept[0]
        return made
    }
    if message.data[0] {
        contract.storage["child"] = child(tx.value())
        exit contract.storage["first"] + large[0] + large[1]    // 1004
    }
    var count
    call(contract.storage["child"], 0, 50000, nil, count)
    return count                                                // 15, then 25
}
