//! Operations on byte strings.

use super::table::operations;

operations! {
    /// A *size* here is an `i64`, or on a chain an `i256`. An *address* is an `i256` in memory. A byte
    /// string is filled in right after it is made, and must not change once anything else has seen it.
    BytesOp {
        /// `size`. The bytes may be anything.
        New "bytes.new" [writes(MEMORY) allocates];
        /// `bytes`. Gives a size.
        Len "bytes.len" [];
        /// `bytes, size`. Gives the byte as a size, and fails if the index is out of range.
        Get "bytes.get" [reads(MEMORY) fails];
        /// `bytes, size, size`: an index that is in range, and a byte.
        Set "bytes.set" [writes(MEMORY)];
        /// `to, offset, from, offset, count`, all within range.
        Copy "bytes.copy" [reads(MEMORY) writes(MEMORY)];
        /// `bytes, size, i256`. Writes the word, most significant byte first, at an offset that is a
        /// multiple of 32 and in range. What does not fit is dropped.
        StoreWord "bytes.store_word" [writes(MEMORY)];
        /// `bytes, bytes`. Gives a `bool`.
        Equal "bytes.equal" [reads(MEMORY)];

        /// `bytes`. Gives an address at which its bytes can be read until scratch is next written. On a
        /// chain that is where they lie, so a new string can be filled in through it too.
        Address "bytes.address" [reads(MEMORY) writes(MEMORY)];
        /// `address, bytes`. Copies the bytes into memory.
        ToMemory "bytes.to_memory" [reads(MEMORY) writes(MEMORY)];
        /// `address, i256`. Gives a copy of that many bytes of memory.
        FromMemory "bytes.from_memory" [reads(MEMORY) writes(MEMORY) allocates];
        /// `i256`. Gives that many bytes, from 32 past `memory.scratch` on. On a chain it copies nothing.
        FromScratch "bytes.from_scratch" [reads(MEMORY) writes(MEMORY) allocates];
    }
}
