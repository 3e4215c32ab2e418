var total = 4
asm { push1 0 mload push1 3 add push1 0 mstore }
if total { asm
    {
        ; Neither this } nor a scope ends the block.
        { push (2 * 5) push 0 mload mul push 0 mstore }
    }
}
exit total      // 70
