//! Input and output. On a chain, output is logged and input comes from the call data.

use super::table::operations;

operations! {
    ConsoleOp {
        /// Writes the value and ends the line.
        Print "print" [writes(OUTPUT) fails] (Any) -> Void;
        WriteStr "write.str" [writes(OUTPUT) fails] (Str) -> Void;
        WriteInt "write.int" [writes(OUTPUT) fails] (I64) -> Void;
        WriteBig "write.big" [writes(OUTPUT) fails] (Big) -> Void;
        /// On a chain, the bytes are logged as a string.
        WriteBytes "write.bytes" [reads(MEMORY) writes(OUTPUT, MEMORY) fails] (Bytes) -> Void;
        /// These write to standard error.
        ErrorStr "error.str" [writes(OUTPUT) fails] (Str) -> Void;
        ErrorInt "error.int" [writes(OUTPUT) fails] (I64) -> Void;
        ErrorBig "error.big" [writes(OUTPUT) fails] (Big) -> Void;
        /// Ends the run with these bytes as the message of its error, so `abort` follows it.
        Fail "fail" [reads(MEMORY) writes(OUTPUT) fails] (Bytes) -> Void;
        ReadInt "read.int" [reads(INPUT) writes(INPUT) fails] () -> I64;
        ReadBig "read.big" [reads(INPUT) writes(INPUT) allocates] () -> Big;
    }
}
