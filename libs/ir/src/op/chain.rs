//! Operations that exist only on a chain. Offsets and sizes count bytes.

use super::table::operations;

operations! {
    ChainOp {
        /// `a, b, modulus`. This and the next are exact, and a modulus of 0 gives 0.
        AddMod "word.addmod" [] (I256, I256, I256) -> I256;
        MulMod "word.mulmod" [] (I256, I256, I256) -> I256;
        /// `index, word`. Byte 0 is the most significant, and those past 31 are 0.
        Byte "word.byte" [] (I256, I256) -> I256;
        /// The Keccak-256 hash of the 32 bytes of a word. Storage slots are found with this and the next.
        /// They and `code.load` may overwrite the first [`Self::WORK_BYTES`] of memory at any point.
        Hash "word.hash" [] (I256) -> I256;
        /// The hash of the 64 bytes of two words.
        HashPair "word.hash_pair" [] (I256, I256) -> I256;

        // What stays the same throughout a run.
        Address "chain.address" [] () -> I256;
        Caller "chain.caller" [] () -> I256;
        Origin "chain.origin" [] () -> I256;
        CallValue "chain.value" [] () -> I256;
        GasPrice "chain.gas_price" [] () -> I256;
        ChainId "chain.id" [] () -> I256;
        /// The size of the running code, with anything that has been appended to it.
        OwnCodeSize "code.size" [] () -> I256;
        /// The size of the running code as it was assembled, which is where appended bytes start.
        CodeEnd "code.end" [] () -> I256;
        /// The word at an offset in the running code.
        CodeWord "code.load" [] (I256) -> I256;
        DataSize "data.size" [] () -> I256;
        DataLoad "data.load" [] (I256) -> I256;
        BlockNumber "block.number" [] () -> I256;
        BlockTime "block.time" [] () -> I256;
        BlockBaseFee "block.base_fee" [] () -> I256;
        BlockCoinbase "block.coinbase" [] () -> I256;
        BlockRandom "block.random" [] () -> I256;
        BlockHash "block.hash" [] (I256) -> I256;

        // What may change during a run.
        Gas "chain.gas" [reads(WORLD)] () -> I256;
        Balance "chain.balance" [reads(WORLD)] (I256) -> I256;
        OwnBalance "chain.own_balance" [reads(WORLD)] () -> I256;
        CodeSize "chain.code_size" [reads(WORLD)] (I256) -> I256;
        /// The size of what the latest call returned.
        ReturnedSize "chain.returned_size" [reads(WORLD)] () -> I256;

        StorageLoad "storage.load" [reads(STORAGE)] (I256) -> I256;
        StorageStore "storage.store" [writes(STORAGE)] (I256, I256) -> Void;
        TransientLoad "transient.load" [reads(TRANSIENT)] (I256) -> I256;
        TransientStore "transient.store" [writes(TRANSIENT)] (I256, I256) -> Void;

        MemoryLoad "memory.load" [reads(MEMORY)] (I256) -> I256;
        MemoryStore "memory.store" [writes(MEMORY)] (I256, I256) -> Void;
        /// Stores the low byte of a word.
        MemoryStoreByte "memory.store_byte" [writes(MEMORY)] (I256, I256) -> Void;
        /// `offset, size`
        Keccak "memory.keccak" [reads(MEMORY)] (I256, I256) -> I256;
        /// `offset, size`. This and the next call a precompiled contract, and overwrite scratch.
        Sha256 "memory.sha256" [reads(MEMORY) writes(MEMORY, WORLD) fails] (I256, I256) -> I256;
        /// Its 20 bytes are the low ones of the result.
        Ripemd160 "memory.ripemd160" [reads(MEMORY) writes(MEMORY, WORLD) fails] (I256, I256) -> I256;
        /// `to, from, size`. This and the next three copy into memory.
        MemoryCopy "memory.copy" [reads(MEMORY) writes(MEMORY)] (I256, I256, I256) -> Void;
        DataCopy "data.copy" [writes(MEMORY)] (I256, I256, I256) -> Void;
        CodeCopy "code.copy" [writes(MEMORY)] (I256, I256, I256) -> Void;
        ReturnedCopy "chain.returned_copy" [reads(WORLD) writes(MEMORY) fails] (I256, I256, I256) -> Void;
        /// Where the memory starts that the back end leaves alone. It is a multiple of 32.
        Heap "memory.heap" [] () -> I256;
        /// Takes this many bytes from the stack that grows up from [`Self::Heap`], and gives their
        /// address. They may hold anything.
        Allocate "memory.allocate" [writes(MEMORY) allocates] (I256) -> I256;
        /// Gives back the bytes allocated at this address, and all allocated after them.
        Release "memory.release" [writes(MEMORY)] (I256) -> Void;
        /// Where free memory starts. What is written there lasts until the next allocation or call.
        Scratch "memory.scratch" [reads(MEMORY)] () -> I256;

        /// The number of bytes of a string.
        StrSize "str.size" [] (Str) -> I256;
        /// `to, string`. Copies its bytes into memory.
        StrCopy "str.copy" [writes(MEMORY)] (I256, Str) -> Void;
        /// Sets the offset in the call data from which `read.int` takes its next word.
        DataSeek "data.seek" [writes(INPUT)] (I256) -> Void;

        /// `gas, to, value, in_offset, in_size, out_offset, out_size`. The callee may call back.
        Call "chain.call"
            [reads(MEMORY, OUTLIVES_RUN, WORLD) writes(MEMORY, OUTLIVES_RUN, WORLD, OUTPUT) fails]
            (I256, I256, I256, I256, I256, I256, I256) -> Bool;
        /// `gas, to, in_offset, in_size, out_offset, out_size`
        StaticCall "chain.static_call"
            [reads(MEMORY, OUTLIVES_RUN, WORLD) writes(MEMORY, WORLD)]
            (I256, I256, I256, I256, I256, I256) -> Bool;
        /// The same operands. The callee's code runs on the caller's storage.
        DelegateCall "chain.delegate_call"
            [reads(MEMORY, OUTLIVES_RUN, WORLD) writes(MEMORY, OUTLIVES_RUN, WORLD, OUTPUT) fails]
            (I256, I256, I256, I256, I256, I256) -> Bool;
        /// `value, offset, size, salt`
        Create2 "chain.create2"
            [reads(MEMORY, OUTLIVES_RUN, WORLD) writes(OUTLIVES_RUN, WORLD, OUTPUT) fails]
            (I256, I256, I256, I256) -> I256;
        /// `value, offset, size`
        Create "chain.create"
            [reads(MEMORY, OUTLIVES_RUN, WORLD) writes(OUTLIVES_RUN, WORLD, OUTPUT) fails]
            (I256, I256, I256) -> I256;
        /// `offset, size, topic`
        Log "chain.log" [reads(MEMORY) writes(OUTPUT)] (I256, I256, I256) -> Void;
        /// `offset, size`, and then two, three or four topics.
        Log2 "chain.log2" [reads(MEMORY) writes(OUTPUT)] (I256, I256, I256, I256) -> Void;
        Log3 "chain.log3" [reads(MEMORY) writes(OUTPUT)] (I256, I256, I256, I256, I256) -> Void;
        Log4 "chain.log4" [reads(MEMORY) writes(OUTPUT)] (I256, I256, I256, I256, I256, I256) -> Void;

        /// `offset, size`. This and the rest end the run, so `abort` follows each.
        Return "chain.return" [reads(MEMORY, OUTLIVES_RUN) writes(OUTPUT)] (I256, I256) -> Void;
        Revert "chain.revert" [reads(MEMORY) writes(OUTPUT) fails] (I256, I256) -> Void;
        /// Sends the whole balance to this account, and stops with success.
        SelfDestruct "chain.self_destruct" [reads(OUTLIVES_RUN, WORLD) writes(WORLD)] (I256) -> Void;
        /// Reverts with Solidity's `Panic(uint256)` of this code, which is a constant.
        Panic "chain.panic" [writes(OUTPUT) fails] (I256) -> Void;
    }
}

impl ChainOp {
    /// How much memory, from address 0, belongs to the operations that [use it](Self::uses_work_area).
    pub const WORK_BYTES: u64 = 64;

    pub fn uses_work_area(self) -> bool {
        matches!(self, Self::Hash | Self::HashPair | Self::CodeWord)
    }
}
