//! Operations on vectors, arrays and integers of any size.

use super::table::operations;

operations! {
    /// Vectors, which the collector frees. Lengths and indexes are `i64`. Each fails on null.
    VectorOp {
        /// `length`. The elements start as zero.
        New "vector.new" [allocates];
        Len "vector.len" [fails];
        /// `vector, index`
        Get "vector.get" [reads(ELEMENTS) fails];
        /// `vector, index, value`
        Set "vector.set" [writes(ELEMENTS) fails];
    }
}

operations! {
    /// Arrays of `i64`, which the program frees in the reverse order of their allocation.
    ArrayOp {
        /// `length`. The elements start as zero.
        New "array.new" [writes(MEMORY) allocates] (I64) -> Array;
        /// Frees the array and every array made after it.
        Free "array.free" [writes(MEMORY)] (Array) -> Void;
        Len "array.len" [] (Array) -> I64;
        Get "array.get" [reads(MEMORY) fails] (Array, I64) -> I64;
        Set "array.set" [writes(MEMORY) fails] (Array, I64, I64) -> Void;
    }
}

operations! {
    /// Exact arithmetic. Besides for lack of memory, it fails where that of `i64` does.
    BigOp {
        Add "big.add" [allocates] (Big, Big) -> Big;
        Sub "big.sub" [allocates] (Big, Big) -> Big;
        Mul "big.mul" [allocates] (Big, Big) -> Big;
        Div "big.div" [allocates] (Big, Big) -> Big;
        Rem "big.rem" [allocates] (Big, Big) -> Big;
        Pow "big.pow" [allocates] (Big, Big) -> Big;
        And "big.and" [allocates] (Big, Big) -> Big;
        Or "big.or" [allocates] (Big, Big) -> Big;
        FromInt "big.from_i64" [allocates] (I64) -> Big;
        /// Fails unless the value fits.
        ToInt "big.to_i64" [fails] (Big) -> I64;
        /// Fails unless the string is a decimal integer.
        Parse "big.parse" [allocates] (Str) -> Big;
    }
}
