// A register of names, in later Mutan. This part runs once, and its output becomes the contract.
#define KEEPER contract.storage["keeper"]
#define COUNT contract.storage["count"]

KEEPER = tx.sender()

return compile {
    // Calls come in Solidity's ABI: four bytes of selector, and then the arguments.
    #define CLAIM 0x379607f5    // claim(uint256)
    #define OWNER 0xa123c33e    // owner(uint256)
    #define CLOSE 0x43d726d6    // close()

    func argument(var index) var {
        return message.data[index] << 32 | message.data[index + 1] >> 224
    }

    // Hashing keeps a name from reaching the slots of the keeper and the count.
    func slot(var name) var {
        var[2] key = { name, "owner" }
        return sha3(key, sizeof(key))
    }

    selector := message.data[0] >> 224
    if selector == CLAIM {
        place := slot(argument(0))
        if contract.storage[place] != 0 { exit 0 }
        contract.storage[place] = message.caller()
        COUNT++
        print(COUNT)
        exit COUNT
    } else if selector == OWNER {
        exit contract.storage[slot(argument(0))]
    } else if selector == CLOSE && message.caller() == KEEPER {
        suicide(KEEPER)
    }
}

// $ ctc names.mu | ctas -o names.evm && ctvm -q names.evm --create --state world.json > address
// $ for name in 7 7 8; do ctvm -q --state world.json --at $(cat address) --call 'claim(uint256)(uint256)' $name; done
// $ ctvm -q --state world.json --at $(cat address) --call 'owner(uint256)(address)' 8
