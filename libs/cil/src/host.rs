//! The functions that the VM offers to `call_host`. They go by name, so that more can be added
//! without new opcodes.

use crate::Type::{self, *};

const TEXT: Type = Type::TEXT;

macro_rules! hosts {
    ($($variant:ident $name:literal ($($param:ident),*) -> $result:expr, $doc:literal;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Host { $(#[doc = $doc] $variant,)* }

        impl Host {
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name,)* }
            }

            pub fn params(self) -> &'static [Type] {
                match self { $(Self::$variant => &[$($param),*],)* }
            }

            pub fn result(self) -> Option<Type> {
                match self { $(Self::$variant => $result,)* }
            }

            pub fn description(self) -> &'static str {
                match self { $(Self::$variant => $doc,)* }
            }
        }
    };
}

hosts! {
    Write         "write"          (Any) -> None,                    "Writes an integer or a string to standard output.";
    WriteI64      "write_i64"      (I64) -> None,                    "Writes an integer to standard output.";
    WriteBig      "write_big"      (Big) -> None,                    "Likewise.";
    Error         "error"          (Any) -> None,                    "Writes an integer or a string to standard error.";
    ErrorI64      "error_i64"      (I64) -> None,                    "Writes an integer to standard error.";
    ErrorBig      "error_big"      (Big) -> None,                    "Likewise.";
    ReadI64       "read_i64"       () -> Some(I64),                  "Reads the next word of standard input, which must be an integer.";
    ReadBig       "read_big"       () -> Some(Big),                  "Likewise.";
    BigOf         "big_of"         (Any) -> Some(Big),               "The integer that a string spells in decimal. Any other string is an error.";
    TextOf        "text_of"        (Any) -> Some(TEXT),              "The codes of a string.";
    TextCopy      "text_copy"      (TEXT, I32, TEXT, I32, I32) -> None, "Copies a part, given the target and its offset, the source and its offset, and a count. The two may overlap.";
    TextMatch     "text_match"     (TEXT, I32, TEXT, I32, I32) -> Some(I32), "How many leading codes agree in two parts, which are given likewise.";
    TextHash      "text_hash"      (TEXT, I32, I32) -> Some(I32),    "A hash of a part, given its offset and its count. Equal parts have equal hashes within one run.";
    ArgumentCount "argument_count" () -> Some(I32),                  "The number of command-line arguments, the program's name included.";
    Argument      "argument"       (I32) -> Some(TEXT),              "One of them; the program's name is number 0.";
    EnvironmentHas "environment_has" (TEXT, I32) -> Some(I32),       "1 if the program is granted an environment variable of this name, else 0.";
    EnvironmentGet "environment_get" (TEXT, I32) -> Some(TEXT),      "The value of that variable; empty if there is none.";
    RealPath      "real_path"      (TEXT, I32) -> Some(TEXT),        "The absolute path, without links, of a file or folder that exists under a `--dir`; else empty.";
    StreamOpen    "stream_open"    (TEXT, I32, I32) -> Some(I32),    "Opens a file to read (mode 0) or write (1), or a command's output (2). Gives a stream, or -1.";
    StreamClose   "stream_close"   (I32) -> None,                    "Closes a stream. A standard one is only flushed.";
    StreamFlush   "stream_flush"   (I32) -> None,                    "Writes out what a stream holds back.";
    StreamWrite   "stream_write"   (I32, TEXT, I32) -> None,         "Writes text to a stream.";
    StreamPut     "stream_put"     (I32, I32) -> None,               "Writes one code to a stream.";
    StreamGet     "stream_get"     (I32) -> Some(I32),               "The next code of a stream, or -1 at its end.";
    StreamRead    "stream_read"    (I32, I32, I32) -> Some(TEXT),    "Takes a stream, a code and a count. Reads codes until it has read that code, or that many, or the stream ends.";
    StreamPutByte "stream_put_byte" (I32, I32) -> None,              "Writes the low 8 bits of a number to a stream, as one byte.";
    StreamGetByte "stream_get_byte" (I32) -> Some(I32),              "The next byte of a stream, or -1 at its end.";
    Execute       "execute"        (TEXT, I32) -> Some(I32),         "Runs a shell command. Gives its exit status, or -1.";
    Exit          "exit"           (I32) -> None,                    "Ends the run with this exit status.";
    Fail          "fail"           (TEXT, I32) -> None,              "Ends the run with this text as its error.";
    FormatFloat   "format_float"   (F64, I32, I32) -> Some(TEXT),    "As C's `printf` does, given the code of `f`, `e` or `g` and a precision.";
    ParseFloat    "parse_float"    (TEXT, I32) -> Some(F64),         "The longest decimal number at the start, after any blanks; else 0.";
    FailIndex     "fail_index"     (I64, I64) -> None,               "Ends the run with the error that this index is out of bounds for this length.";
    BytesNew      "bytes_new"      (I64) -> Some(TEXT),              "A byte string of this many zeros.";
    BytesOf       "bytes_of"       (Any) -> Some(TEXT),              "The UTF-8 of a string, as a byte string.";
    BytesSlice    "bytes_slice"    (TEXT, I64, I64) -> Some(TEXT),   "A copy of a part of a byte string, given its offset and its size.";
    BytesPut      "bytes_put"      (TEXT, I64, TEXT) -> None,        "Copies all of the second byte string into the first, at this offset.";
    BytesLoad     "bytes_load"     (TEXT, I64) -> Some(I64),         "The 8 bytes at an offset, the most significant first. Those past the end are 0.";
    BytesStore    "bytes_store"    (TEXT, I64, I64) -> None,         "Takes an offset and a value, and writes 8 bytes likewise. Those past the end are dropped.";
    BytesEqual    "bytes_equal"    (TEXT, TEXT) -> Some(Bool),       "Whether two byte strings have the same bytes.";
    WriteBytes    "write_bytes"    (TEXT) -> None,                   "Writes a byte string to standard output, as it is.";
    FailBytes     "fail_bytes"     (TEXT) -> None,                   "Ends the run with this byte string as its error.";
    Revert        "revert"         (TEXT) -> None,                   "Ends the run with an error that shows this byte string in hex.";
    Keccak256     "keccak256"      (TEXT, I64, I64) -> Some(TEXT),   "The hash of a part of a byte string, given its offset and its size, as a byte string.";
    Sha256        "sha256"         (TEXT, I64, I64) -> Some(TEXT),   "Likewise.";
    Ripemd160     "ripemd160"      (TEXT, I64, I64) -> Some(TEXT),   "Likewise.";
    MultiplyHigh  "multiply_high"  (I64, I64) -> Some(I64),          "The upper 64 bits of the product, without sign.";
    WideDivide    "wide_divide"    (TEXT) -> None,                   "Replaces the first two words by their quotient and remainder. A divisor of 0 is an error.";
    WideAddMod    "wide_add_mod"   (TEXT) -> None,                   "Replaces the first word by its exact sum with the second, modulo the third. A modulus of 0 gives 0.";
    WideMulMod    "wide_mul_mod"   (TEXT) -> None,                   "Likewise for the product.";
    LimbsSet      "limbs_set"      (I32, I64, I64) -> None,          "Sets the limb registers at this position and the next. There are 16, and positions wrap.";
    LimbGet       "limb_get"       (I32) -> Some(I64),               "The limb register at a position. Each four make a word, the least significant first.";
    LimbsDivide   "limbs_divide"   () -> None,                       "Does as `wide_divide` on the words in the limb registers, but a divisor of 0 changes nothing.";
    LimbsAddMod   "limbs_add_mod"  () -> None,                       "Does as `wide_add_mod` on the words in the limb registers.";
    LimbsMulMod   "limbs_mul_mod"  () -> None,                       "Likewise for the product.";
    Sqrt          "sqrt"           (F64) -> Some(F64),               "The square root.";
    Cbrt          "cbrt"           (F64) -> Some(F64),               "The cube root.";
    Sin           "sin"            (F64) -> Some(F64),               "The sine. Angles are in radians.";
    Cos           "cos"            (F64) -> Some(F64),               "The cosine.";
    Tan           "tan"            (F64) -> Some(F64),               "The tangent.";
    Asin          "asin"           (F64) -> Some(F64),               "The arc sine.";
    Acos          "acos"           (F64) -> Some(F64),               "The arc cosine.";
    Atan          "atan"           (F64) -> Some(F64),               "The arc tangent.";
    Exp           "exp"            (F64) -> Some(F64),               "e to this power.";
    Log           "log"            (F64) -> Some(F64),               "The natural logarithm.";
    Log10         "log10"          (F64) -> Some(F64),               "The logarithm to base 10.";
    Ceil          "ceil"           (F64) -> Some(F64),               "Rounds up.";
    Floor         "floor"          (F64) -> Some(F64),               "Rounds down.";
    Round         "round"          (F64) -> Some(F64),               "Rounds to the nearest integer, halves away from zero.";
    Trunc         "trunc"          (F64) -> Some(F64),               "Rounds towards zero.";
    Fabs          "fabs"           (F64) -> Some(F64),               "The absolute value.";
    Atan2         "atan2"          (F64, F64) -> Some(F64),          "The angle of a point, y first.";
    Pow           "pow"            (F64, F64) -> Some(F64),          "Raises to a power.";
    Fmod          "fmod"           (F64, F64) -> Some(F64),          "The same as `rem_f64`.";
    Fmax          "fmax"           (F64, F64) -> Some(F64),          "The greater. If one is a NaN, the other.";
    Fmin          "fmin"           (F64, F64) -> Some(F64),          "The lesser. If one is a NaN, the other.";
}

impl Host {
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|host| host.name() == name)
    }
}
