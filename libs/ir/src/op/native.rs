//! The unchecked operations of the JIT.

use super::table::operations;

operations! {
    /// The parts into which the JIT's passes split checked operations, so that each part can be shared,
    /// moved or proved needless by itself. A part is unsafe without the others, so no back end of `ctc`
    /// takes any. Addresses, indexes and lengths are `i64`.
    NativeOp {
        /// `index, length`. Fails unless the index is within the length.
        CheckIndex "check.index" [fails];

        /// `array`. Gives the address of element 0.
        ArrayAddress "array.address" [];
        /// `address`
        Load "raw.load" [reads(MEMORY)];
        /// `address, value`
        Store "raw.store" [writes(MEMORY)];

        /// `vector`. Gives the length, or 0 for null.
        VectorSize "vector.size" [];
        /// `vector, index`
        VectorLoad "vector.load" [reads(ELEMENTS)];
        /// `vector, index, value`
        VectorStore "vector.store" [writes(ELEMENTS)];
        /// `vector, count`. Gives the vector from that element on, for loads and stores. The result
        /// dangles once anything is allocated. To keep it from being shared, it counts as a read.
        VectorSkip "vector.skip" [reads(ELEMENTS)];

        /// `kernel, streams…`. Whether a vectorised loop may run on elements that start at these places.
        /// The first operand is the number that the JIT has given to the loop's code.
        KernelIsSafe "kernel.is_safe" [reads(ELEMENTS)];
        /// `kernel, streams…, scalars…, count`. Does that many iterations, and gives any reduction.
        KernelRun "kernel.run" [reads(MEMORY, ELEMENTS) writes(MEMORY, ELEMENTS)];

        /// `a, b`. These say whether the signed result would wrap.
        AddOverflows "add.overflows" [];
        SubOverflows "sub.overflows" [];
        MulOverflows "mul.overflows" [];

        /// Whether a `big` needs more than 63 bits.
        IsLarge "big.is_large" [];
        /// From a `big` that is not large to twice its value, which is how the VM holds it.
        Unpack "big.unpack" [];
        /// The other way round.
        Pack "big.pack" [];
    }
}
