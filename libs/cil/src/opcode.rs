//! The opcode table. The assembler, the disassembler, the verifier and the reference page all
//! follow from it. An opcode never changes its meaning.

use crate::{Type, Version};

/// What follows an opcode in the code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OperandKind {
    None,
    Bool,
    I32,
    I64,
    /// The offset of a constant.
    String,
    /// The offset of a constant that names a [`crate::Host`] function.
    Host,
    Local,
    WideLocal,
    /// An offset in the code, at an instruction of the same method.
    Target,
    /// An index in the method table.
    Method,
}

impl OperandKind {
    pub fn size(self) -> usize {
        match self {
            Self::None => 0,
            Self::Bool | Self::Local => 1,
            Self::WideLocal => 2,
            Self::I32 | Self::String | Self::Host | Self::Target | Self::Method => 4,
            Self::I64 => 8,
        }
    }

    /// As the reference page shows it.
    pub fn description(self) -> &'static str {
        match self {
            Self::None => "",
            Self::Bool => "u8 0 or 1",
            Self::I32 => "i32",
            Self::I64 => "i64",
            Self::String | Self::Host => "u32 constant",
            Self::Local => "u8 local",
            Self::WideLocal => "u16 local",
            Self::Target => "u32 target",
            Self::Method => "u32 method",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StackEffect {
    /// Pops these, the last from the top, and perhaps pushes one.
    Fixed(&'static [Type], Option<Type>),
    /// Depends on the operand or the method; the text says how.
    Varies(&'static str),
}

macro_rules! effect {
    ($text:literal) => { StackEffect::Varies($text) };
    ([$($pop:ident)* ->]) => { StackEffect::Fixed(&[$(Type::$pop),*], None) };
    ([$($pop:ident)* -> $push:ident]) => { StackEffect::Fixed(&[$(Type::$pop),*], Some(Type::$push)) };
}

macro_rules! opcodes {
    ($($byte:literal $name:ident $mnemonic:literal $since:ident $operand:ident $effect:tt $doc:literal;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[repr(u8)]
        pub enum Opcode {
            $(#[doc = $doc] $name = $byte,)*
            /// Stands for any byte that is no opcode of the file's version. 0xff never will be one.
            Invalid = 0xff,
        }

        impl Opcode {
            pub const ALL: &[Self] = &[$(Self::$name),*];

            #[inline]
            pub fn from_byte(byte: u8, version: Version) -> Self {
                match byte {
                    $($byte if version >= Version::$since => Self::$name,)*
                    _ => Self::Invalid,
                }
            }

            pub fn from_mnemonic(mnemonic: &str) -> Option<Self> {
                match mnemonic { $($mnemonic => Some(Self::$name),)* _ => None }
            }

            pub fn mnemonic(self) -> &'static str {
                match self { $(Self::$name => $mnemonic,)* Self::Invalid => "invalid" }
            }

            /// The first version that has it.
            pub fn since(self) -> Version {
                match self { $(Self::$name => Version::$since,)* Self::Invalid => Version::V1 }
            }

            #[inline]
            pub fn operand(self) -> OperandKind {
                match self { $(Self::$name => OperandKind::$operand,)* Self::Invalid => OperandKind::None }
            }

            pub fn effect(self) -> StackEffect {
                match self { $(Self::$name => effect!($effect),)* Self::Invalid => effect!([->]) }
            }

            pub fn description(self) -> &'static str {
                match self { $(Self::$name => $doc,)* Self::Invalid => "Fails." }
            }
        }
    };
}

opcodes! {
    0x00 Nop         "nop"           V1 None      [->]                   "Does nothing.";
    0x01 LdcI4       "ldc_i4"        V1 I32       [-> Any]               "Pushes a 32-bit integer.";
    0x02 LdcStr      "ldc_str"       V1 String    [-> Any]               "Pushes a string.";
    0x03 PrintConst  "print_const"   V1 None      [Any ->]               "Prints an integer or a string, and a newline.";
    0x04 PrintInt    "print_int"     V1 None      [Any ->]               "Prints an integer and a newline. A string is an error.";
    0x05 LdcI64      "ldc_i64"       V2 I64       [-> I64]               "Pushes a 64-bit integer.";
    0x06 LdcBool     "ldc_bool"      V2 Bool      [-> Bool]              "Pushes `true` or `false`.";
    0x07 LdcEmpty    "ldc_empty"     V2 None      [-> Array]             "Pushes the array of no elements.";
    0x08 Pop         "pop"           V2 None      "value →"              "Drops the top of the stack.";
    0x10 LoadLocal   "load_local"    V1 Local     "→ local"              "Pushes a local.";
    0x11 StoreLocal  "store_local"   V1 Local     "local →"              "Sets a local.";
    0x12 LoadLocalW  "load_local_w"  V2 WideLocal "→ local"              "Pushes a local.";
    0x13 StoreLocalW "store_local_w" V2 WideLocal "local →"              "Sets a local.";
    0x20 Add         "add"           V1 None      [Any Any -> Any]       "Adds, wrapping at 32 bits. A string is an error.";
    0x21 Sub         "sub"           V1 None      [Any Any -> Any]       "Subtracts, likewise.";
    0x22 Mul         "mul"           V1 None      [Any Any -> Any]       "Multiplies, likewise.";
    0x23 Div         "div"           V1 None      [Any Any -> Any]       "Divides, likewise, and truncates. A divisor of 0 is an error.";
    0x30 Lt          "lt"            V1 None      [Any Any -> Bool]      "Less than. A string is an error.";
    0x31 Le          "le"            V1 None      [Any Any -> Bool]      "Less than or equal. A string is an error.";
    0x32 Eq          "eq"            V1 None      [Any Any -> Bool]      "Equal. Strings compare by text, and never equal an integer.";
    0x40 Jz          "jz"            V1 Target    [Any ->]               "Jumps if the value is the integer 0.";
    0x41 Jmp         "jmp"           V1 Target    [->]                   "Jumps.";
    0x42 Jnz         "jnz"           V2 Target    [Any ->]               "Jumps unless the value is the integer 0.";
    0x50 Call        "call"          V1 Method    "arguments → result"   "Calls a method. The last argument is on top.";
    0x51 Ret         "ret"           V1 None      "result →"             "Returns the top of the stack, or nothing if it is empty.";
    0x52 CallHost    "call_host"     V2 Host      "arguments → result"   "Calls the host function of this name.";
    0x53 Abort       "abort"         V2 None      [->]                   "Ends the run with an error.";
    0x60 AddI64      "add_i64"       V2 None      [I64 I64 -> I64]       "Adds, wrapping.";
    0x61 SubI64      "sub_i64"       V2 None      [I64 I64 -> I64]       "Subtracts, wrapping.";
    0x62 MulI64      "mul_i64"       V2 None      [I64 I64 -> I64]       "Multiplies, wrapping.";
    0x63 DivI64      "div_i64"       V2 None      [I64 I64 -> I64]       "Divides, wrapping, and truncates. A divisor of 0 is an error.";
    0x64 RemI64      "rem_i64"       V2 None      [I64 I64 -> I64]       "The remainder of `div_i64`.";
    0x65 PowI64      "pow_i64"       V2 None      [I64 I64 -> I64]       "Raises to a power, wrapping. A negative exponent is an error.";
    0x66 AndI64      "and_i64"       V2 None      [I64 I64 -> I64]       "Bitwise and.";
    0x67 OrI64       "or_i64"        V2 None      [I64 I64 -> I64]       "Bitwise or.";
    0x70 EqI64       "eq_i64"        V2 None      [I64 I64 -> Bool]      "Equal.";
    0x71 NeI64       "ne_i64"        V2 None      [I64 I64 -> Bool]      "Not equal.";
    0x72 LtI64       "lt_i64"        V2 None      [I64 I64 -> Bool]      "Less than.";
    0x73 LeI64       "le_i64"        V2 None      [I64 I64 -> Bool]      "Less than or equal.";
    0x74 GtI64       "gt_i64"        V2 None      [I64 I64 -> Bool]      "Greater than.";
    0x75 GeI64       "ge_i64"        V2 None      [I64 I64 -> Bool]      "Greater than or equal.";
    0x7c AndBool     "and_bool"      V2 None      [Bool Bool -> Bool]    "Both.";
    0x7d OrBool      "or_bool"       V2 None      [Bool Bool -> Bool]    "Either.";
    0x7e BoolToI64   "bool_to_i64"   V2 None      [Bool -> I64]          "Gives 1 or 0.";
    0x80 ArrayNew    "array_new"     V2 None      [I64 -> Array]         "Makes an array of zeros. A negative or over-large size is an error.";
    0x81 ArrayFree   "array_free"    V2 None      [Array ->]             "Frees the array and every array made after it.";
    0x82 ArrayLen    "array_len"     V2 None      [Array -> I64]         "The number of elements.";
    0x83 ArrayGet    "array_get"     V2 None      [Array I64 -> I64]     "Reads an element. An index out of bounds is an error.";
    0x84 ArraySet    "array_set"     V2 None      [Array I64 I64 ->]     "Takes an index and a value, and writes the element, likewise.";
}

impl Opcode {
    /// Whether the next instruction can run after this one.
    pub fn falls_through(self) -> bool {
        !matches!(self, Self::Jmp | Self::Ret | Self::Abort | Self::Invalid)
    }
}
