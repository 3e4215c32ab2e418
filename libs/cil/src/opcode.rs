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
    /// The bits of a float.
    F32,
    F64,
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
    /// An index in the method table, and then the index of a heap type.
    MethodAs,
    /// The index of a heap type.
    Shape,
    Global,
    /// The position of a field in a record.
    Field,
}

impl OperandKind {
    #[inline]
    pub fn size(self) -> usize {
        match self {
            Self::None => 0,
            Self::Bool | Self::Local => 1,
            Self::WideLocal | Self::Field => 2,
            Self::I32 | Self::F32 | Self::String | Self::Host | Self::Target => 4,
            Self::Method | Self::Shape | Self::Global => 4,
            Self::I64 | Self::F64 | Self::MethodAs => 8,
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
            Self::MethodAs => "u32 method, u32 shape",
            Self::F32 => "f32",
            Self::F64 => "f64",
            Self::Shape => "u32 shape",
            Self::Global => "u32 global",
            Self::Field => "u16 field",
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
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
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
                let opcode = match byte { $($byte => Self::$name,)* _ => Self::Invalid };
                if opcode.since() <= version { opcode } else { Self::Invalid }
            }

            pub fn from_mnemonic(mnemonic: &str) -> Option<Self> {
                match mnemonic { $($mnemonic => Some(Self::$name),)* _ => None }
            }

            pub fn mnemonic(self) -> &'static str {
                match self { $(Self::$name => $mnemonic,)* Self::Invalid => "invalid" }
            }

            /// The first version that has it.
            #[inline]
            pub fn since(self) -> Version {
                match self { $(Self::$name => Version::$since,)* Self::Invalid => Version::V1 }
            }

            #[inline]
            pub fn operand(self) -> OperandKind {
                match self { $(Self::$name => OperandKind::$operand,)* Self::Invalid => OperandKind::None }
            }

            #[inline]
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
    0x09 LdcI32      "ldc_i32"       V2 I32       [-> I32]               "Pushes a 32-bit integer.";
    0x0a LdcF32      "ldc_f32"       V2 F32       [-> F32]               "Pushes a float.";
    0x0b LdcF64      "ldc_f64"       V2 F64       [-> F64]               "Pushes a float.";
    0x0c LdcBig      "ldc_big"       V2 I32       [-> Big]               "Pushes a small integer as a `big`.";
    0x0d LdcNull     "ldc_null"      V2 Shape     "→ reference"          "Pushes the null of a shape.";
    0x0e LdcMethod   "ldc_method"    V2 MethodAs  "→ function"           "Pushes a reference to a method, whose signature must be that of the shape.";
    0x0f Select      "select"        V2 None      "bool value value → value" "The first value if the `bool` is true, else the second.";
    0x10 LoadLocal   "load_local"    V1 Local     "→ local"              "Pushes a local.";
    0x11 StoreLocal  "store_local"   V1 Local     "local →"              "Sets a local.";
    0x12 LoadLocalW  "load_local_w"  V2 WideLocal "→ local"              "Pushes a local.";
    0x13 StoreLocalW "store_local_w" V2 WideLocal "local →"              "Sets a local.";
    0x14 LoadGlobal  "load_global"   V2 Global    "→ global"             "Pushes a global.";
    0x15 StoreGlobal "store_global"  V2 Global    "global →"             "Sets a global.";
    0x20 Add         "add"           V1 None      [Any Any -> Any]       "Adds, wrapping at 32 bits. A string is an error.";
    0x21 Sub         "sub"           V1 None      [Any Any -> Any]       "Subtracts, likewise.";
    0x22 Mul         "mul"           V1 None      [Any Any -> Any]       "Multiplies, likewise.";
    0x23 Div         "div"           V1 None      [Any Any -> Any]       "Divides, likewise, and truncates. A divisor of 0 is an error.";
    0x30 Lt          "lt"            V1 None      [Any Any -> Bool]      "Less than. A string is an error.";
    0x31 Le          "le"            V1 None      [Any Any -> Bool]      "Less than or equal. A string is an error.";
    0x32 Eq          "eq"            V1 None      [Any Any -> Bool]      "Equal. Strings compare by text, and never equal an integer.";
    0x33 EqRef       "eq_ref"        V2 None      "reference reference → bool" "The same object or method. Both have one type.";
    0x34 NeRef       "ne_ref"        V2 None      "reference reference → bool" "Not the same.";
    0x40 Jz          "jz"            V1 Target    [Any ->]               "Jumps if the value is the integer 0.";
    0x41 Jmp         "jmp"           V1 Target    [->]                   "Jumps.";
    0x42 Jnz         "jnz"           V2 Target    [Any ->]               "Jumps unless the value is the integer 0.";
    0x50 Call        "call"          V1 Method    "arguments → result"   "Calls a method. The last argument is on top.";
    0x51 Ret         "ret"           V1 None      "result →"             "Returns the top of the stack, or nothing if it is empty.";
    0x52 CallHost    "call_host"     V2 Host      "arguments → result"   "Calls the host function of this name.";
    0x53 Abort       "abort"         V2 None      [->]                   "Ends the run with an error.";
    0x54 CallRef     "call_ref"      V2 Shape     "function arguments → result" "Calls the method that is referred to.";
    0x60 AddI64      "add_i64"       V2 None      [I64 I64 -> I64]       "Adds, wrapping.";
    0x61 SubI64      "sub_i64"       V2 None      [I64 I64 -> I64]       "Subtracts, wrapping.";
    0x62 MulI64      "mul_i64"       V2 None      [I64 I64 -> I64]       "Multiplies, wrapping.";
    0x63 DivI64      "div_i64"       V2 None      [I64 I64 -> I64]       "Divides, wrapping, and truncates. A divisor of 0 is an error.";
    0x64 RemI64      "rem_i64"       V2 None      [I64 I64 -> I64]       "The remainder of `div_i64`.";
    0x65 PowI64      "pow_i64"       V2 None      [I64 I64 -> I64]       "Raises to a power, wrapping. A negative exponent is an error.";
    0x66 AndI64      "and_i64"       V2 None      [I64 I64 -> I64]       "Bitwise and.";
    0x67 OrI64       "or_i64"        V2 None      [I64 I64 -> I64]       "Bitwise or.";
    0x68 UdivI64     "udiv_i64"      V2 None      [I64 I64 -> I64]       "Divides without sign. A divisor of 0 is an error.";
    0x69 UremI64     "urem_i64"      V2 None      [I64 I64 -> I64]       "The remainder of `udiv_i64`.";
    0x6a XorI64      "xor_i64"       V2 None      [I64 I64 -> I64]       "Bitwise exclusive or.";
    0x6b ShlI64      "shl_i64"       V2 None      [I64 I64 -> I64]       "Shifts left. The count is unsigned, and may be the width or more.";
    0x6c ShrI64      "shr_i64"       V2 None      [I64 I64 -> I64]       "Shifts right, likewise, copying the sign.";
    0x6d UshrI64     "ushr_i64"      V2 None      [I64 I64 -> I64]       "Shifts right, likewise, filling with zeros.";
    0x70 EqI64       "eq_i64"        V2 None      [I64 I64 -> Bool]      "Equal.";
    0x71 NeI64       "ne_i64"        V2 None      [I64 I64 -> Bool]      "Not equal.";
    0x72 LtI64       "lt_i64"        V2 None      [I64 I64 -> Bool]      "Less than.";
    0x73 LeI64       "le_i64"        V2 None      [I64 I64 -> Bool]      "Less than or equal.";
    0x74 GtI64       "gt_i64"        V2 None      [I64 I64 -> Bool]      "Greater than.";
    0x75 GeI64       "ge_i64"        V2 None      [I64 I64 -> Bool]      "Greater than or equal.";
    0x76 UltI64      "ult_i64"       V2 None      [I64 I64 -> Bool]      "Less than, without sign.";
    0x77 UleI64      "ule_i64"       V2 None      [I64 I64 -> Bool]      "Less than or equal, without sign.";
    0x78 UgtI64      "ugt_i64"       V2 None      [I64 I64 -> Bool]      "Greater than, without sign.";
    0x79 UgeI64      "uge_i64"       V2 None      [I64 I64 -> Bool]      "Greater than or equal, without sign.";
    0x7b XorBool     "xor_bool"      V2 None      [Bool Bool -> Bool]    "One but not both.";
    0x7c AndBool     "and_bool"      V2 None      [Bool Bool -> Bool]    "Both.";
    0x7d OrBool      "or_bool"       V2 None      [Bool Bool -> Bool]    "Either.";
    0x7e BoolToI64   "bool_to_i64"   V2 None      [Bool -> I64]          "Gives 1 or 0.";
    0x7f BoolToI32   "bool_to_i32"   V2 None      [Bool -> I32]          "Gives 1 or 0.";
    0x80 ArrayNew    "array_new"     V2 None      [I64 -> Array]         "Makes an array of zeros. A negative or over-large size is an error.";
    0x81 ArrayFree   "array_free"    V2 None      [Array ->]             "Frees the array and every array made after it.";
    0x82 ArrayLen    "array_len"     V2 None      [Array -> I64]         "The number of elements.";
    0x83 ArrayGet    "array_get"     V2 None      [Array I64 -> I64]     "Reads an element. An index out of bounds is an error.";
    0x84 ArraySet    "array_set"     V2 None      [Array I64 I64 ->]     "Takes an index and a value, and writes the element, likewise.";
    0x88 RecordNew   "record_new"    V2 Shape     "fields → record"      "Makes a record.";
    0x89 RecordGet   "record_get"    V2 Field     "record → field"       "Reads a field.";
    0x8a RecordSet   "record_set"    V2 Field     "record field →"       "Writes a field.";
    0x8b VectorNew   "vector_new"    V2 Shape     "i64 → vector"         "Makes a vector of zeros. A negative or over-large size is an error.";
    0x8c VectorLen   "vector_len"    V2 None      "vector → i64"         "The number of elements.";
    0x8d VectorGet   "vector_get"    V2 None      "vector i64 → element" "Reads an element. An index out of bounds is an error.";
    0x8e VectorSet   "vector_set"    V2 None      "vector i64 element →" "Writes an element, likewise.";
    0x90 AddI32      "add_i32"       V2 None      [I32 I32 -> I32]       "Adds, wrapping.";
    0x91 SubI32      "sub_i32"       V2 None      [I32 I32 -> I32]       "Subtracts, wrapping.";
    0x92 MulI32      "mul_i32"       V2 None      [I32 I32 -> I32]       "Multiplies, wrapping.";
    0x93 DivI32      "div_i32"       V2 None      [I32 I32 -> I32]       "Divides, wrapping, and truncates. A divisor of 0 is an error.";
    0x94 RemI32      "rem_i32"       V2 None      [I32 I32 -> I32]       "The remainder of `div_i32`.";
    0x95 AndI32      "and_i32"       V2 None      [I32 I32 -> I32]       "Bitwise and.";
    0x96 OrI32       "or_i32"        V2 None      [I32 I32 -> I32]       "Bitwise or.";
    0x97 UdivI32     "udiv_i32"      V2 None      [I32 I32 -> I32]       "Divides without sign. A divisor of 0 is an error.";
    0x98 UremI32     "urem_i32"      V2 None      [I32 I32 -> I32]       "The remainder of `udiv_i32`.";
    0x99 XorI32      "xor_i32"       V2 None      [I32 I32 -> I32]       "Bitwise exclusive or.";
    0x9a ShlI32      "shl_i32"       V2 None      [I32 I32 -> I32]       "Shifts left. The count is unsigned, and may be the width or more.";
    0x9b ShrI32      "shr_i32"       V2 None      [I32 I32 -> I32]       "Shifts right, likewise, copying the sign.";
    0x9c UshrI32     "ushr_i32"      V2 None      [I32 I32 -> I32]       "Shifts right, likewise, filling with zeros.";
    0xa0 EqI32       "eq_i32"        V2 None      [I32 I32 -> Bool]      "Equal.";
    0xa1 NeI32       "ne_i32"        V2 None      [I32 I32 -> Bool]      "Not equal.";
    0xa2 LtI32       "lt_i32"        V2 None      [I32 I32 -> Bool]      "Less than.";
    0xa3 LeI32       "le_i32"        V2 None      [I32 I32 -> Bool]      "Less than or equal.";
    0xa4 GtI32       "gt_i32"        V2 None      [I32 I32 -> Bool]      "Greater than.";
    0xa5 GeI32       "ge_i32"        V2 None      [I32 I32 -> Bool]      "Greater than or equal.";
    0xa6 UltI32      "ult_i32"       V2 None      [I32 I32 -> Bool]      "Less than, without sign.";
    0xa7 UleI32      "ule_i32"       V2 None      [I32 I32 -> Bool]      "Less than or equal, without sign.";
    0xa8 UgtI32      "ugt_i32"       V2 None      [I32 I32 -> Bool]      "Greater than, without sign.";
    0xa9 UgeI32      "uge_i32"       V2 None      [I32 I32 -> Bool]      "Greater than or equal, without sign.";
    0xb0 AddF32      "add_f32"       V2 None      [F32 F32 -> F32]       "Adds.";
    0xb1 SubF32      "sub_f32"       V2 None      [F32 F32 -> F32]       "Subtracts.";
    0xb2 MulF32      "mul_f32"       V2 None      [F32 F32 -> F32]       "Multiplies.";
    0xb3 DivF32      "div_f32"       V2 None      [F32 F32 -> F32]       "Divides.";
    0xb4 RemF32      "rem_f32"       V2 None      [F32 F32 -> F32]       "The remainder, with the sign of the dividend.";
    0xb5 NegF32      "neg_f32"       V2 None      [F32 -> F32]           "Changes the sign.";
    0xb8 EqF32       "eq_f32"        V2 None      [F32 F32 -> Bool]      "Equal.";
    0xb9 NeF32       "ne_f32"        V2 None      [F32 F32 -> Bool]      "Not equal; the only comparison that holds for a NaN.";
    0xba LtF32       "lt_f32"        V2 None      [F32 F32 -> Bool]      "Less than.";
    0xbb LeF32       "le_f32"        V2 None      [F32 F32 -> Bool]      "Less than or equal.";
    0xbc GtF32       "gt_f32"        V2 None      [F32 F32 -> Bool]      "Greater than.";
    0xbd GeF32       "ge_f32"        V2 None      [F32 F32 -> Bool]      "Greater than or equal.";
    0xc0 AddF64      "add_f64"       V2 None      [F64 F64 -> F64]       "Adds.";
    0xc1 SubF64      "sub_f64"       V2 None      [F64 F64 -> F64]       "Subtracts.";
    0xc2 MulF64      "mul_f64"       V2 None      [F64 F64 -> F64]       "Multiplies.";
    0xc3 DivF64      "div_f64"       V2 None      [F64 F64 -> F64]       "Divides.";
    0xc4 RemF64      "rem_f64"       V2 None      [F64 F64 -> F64]       "The remainder, with the sign of the dividend.";
    0xc5 NegF64      "neg_f64"       V2 None      [F64 -> F64]           "Changes the sign.";
    0xc8 EqF64       "eq_f64"        V2 None      [F64 F64 -> Bool]      "Equal.";
    0xc9 NeF64       "ne_f64"        V2 None      [F64 F64 -> Bool]      "Not equal; the only comparison that holds for a NaN.";
    0xca LtF64       "lt_f64"        V2 None      [F64 F64 -> Bool]      "Less than.";
    0xcb LeF64       "le_f64"        V2 None      [F64 F64 -> Bool]      "Less than or equal.";
    0xcc GtF64       "gt_f64"        V2 None      [F64 F64 -> Bool]      "Greater than.";
    0xcd GeF64       "ge_f64"        V2 None      [F64 F64 -> Bool]      "Greater than or equal.";
    0xd0 I32ToI64    "i32_to_i64"    V2 None      [I32 -> I64]           "Extends the sign.";
    0xd1 U32ToI64    "u32_to_i64"    V2 None      [I32 -> I64]           "Extends with zeros.";
    0xd2 I64ToI32    "i64_to_i32"    V2 None      [I64 -> I32]           "Keeps the low bits.";
    0xd3 I32ToAny    "i32_to_any"    V2 None      [I32 -> Any]           "Changes only the type.";
    0xd4 AnyToI32    "any_to_i32"    V2 None      [Any -> I32]           "A string is an error.";
    0xd5 F32ToF64    "f32_to_f64"    V2 None      [F32 -> F64]           "Widens.";
    0xd6 F64ToF32    "f64_to_f32"    V2 None      [F64 -> F32]           "Rounds to the nearest.";
    0xd7 I32ToF32    "i32_to_f32"    V2 None      [I32 -> F32]           "The nearest float.";
    0xd8 U32ToF32    "u32_to_f32"    V2 None      [I32 -> F32]           "The nearest float to an unsigned integer.";
    0xd9 I64ToF32    "i64_to_f32"    V2 None      [I64 -> F32]           "The nearest float.";
    0xda U64ToF32    "u64_to_f32"    V2 None      [I64 -> F32]           "The nearest float to an unsigned integer.";
    0xdb I32ToF64    "i32_to_f64"    V2 None      [I32 -> F64]           "The nearest float.";
    0xdc U32ToF64    "u32_to_f64"    V2 None      [I32 -> F64]           "The nearest float to an unsigned integer.";
    0xdd I64ToF64    "i64_to_f64"    V2 None      [I64 -> F64]           "The nearest float.";
    0xde U64ToF64    "u64_to_f64"    V2 None      [I64 -> F64]           "The nearest float to an unsigned integer.";
    0xdf F32ToI32    "f32_to_i32"    V2 None      [F32 -> I32]           "Truncates and saturates; a NaN gives 0.";
    0xe0 F32ToU32    "f32_to_u32"    V2 None      [F32 -> I32]           "Truncates and saturates, without sign; a NaN gives 0.";
    0xe1 F32ToI64    "f32_to_i64"    V2 None      [F32 -> I64]           "Truncates and saturates; a NaN gives 0.";
    0xe2 F32ToU64    "f32_to_u64"    V2 None      [F32 -> I64]           "Truncates and saturates, without sign; a NaN gives 0.";
    0xe3 F64ToI32    "f64_to_i32"    V2 None      [F64 -> I32]           "Truncates and saturates; a NaN gives 0.";
    0xe4 F64ToU32    "f64_to_u32"    V2 None      [F64 -> I32]           "Truncates and saturates, without sign; a NaN gives 0.";
    0xe5 F64ToI64    "f64_to_i64"    V2 None      [F64 -> I64]           "Truncates and saturates; a NaN gives 0.";
    0xe6 F64ToU64    "f64_to_u64"    V2 None      [F64 -> I64]           "Truncates and saturates, without sign; a NaN gives 0.";
    0xe7 I64ToBig    "i64_to_big"    V2 None      [I64 -> Big]           "Changes only the type.";
    0xe8 BigToI64    "big_to_i64"    V2 None      [Big -> I64]           "A value that does not fit is an error.";
    0xf0 AddBig      "add_big"       V2 None      [Big Big -> Big]       "Adds.";
    0xf1 SubBig      "sub_big"       V2 None      [Big Big -> Big]       "Subtracts.";
    0xf2 MulBig      "mul_big"       V2 None      [Big Big -> Big]       "Multiplies.";
    0xf3 DivBig      "div_big"       V2 None      [Big Big -> Big]       "Divides, and truncates. A divisor of 0 is an error.";
    0xf4 RemBig      "rem_big"       V2 None      [Big Big -> Big]       "The remainder of `div_big`.";
    0xf5 PowBig      "pow_big"       V2 None      [Big Big -> Big]       "Raises to a power. A negative exponent is an error.";
    0xf6 AndBig      "and_big"       V2 None      [Big Big -> Big]       "Bitwise and, in two's complement.";
    0xf7 OrBig       "or_big"        V2 None      [Big Big -> Big]       "Bitwise or, likewise.";
    0xf8 EqBig       "eq_big"        V2 None      [Big Big -> Bool]      "Equal.";
    0xf9 NeBig       "ne_big"        V2 None      [Big Big -> Bool]      "Not equal.";
    0xfa LtBig       "lt_big"        V2 None      [Big Big -> Bool]      "Less than.";
    0xfb LeBig       "le_big"        V2 None      [Big Big -> Bool]      "Less than or equal.";
    0xfc GtBig       "gt_big"        V2 None      [Big Big -> Bool]      "Greater than.";
    0xfd GeBig       "ge_big"        V2 None      [Big Big -> Bool]      "Greater than or equal.";
}

impl Opcode {
    /// Whether the next instruction can run after this one.
    pub fn falls_through(self) -> bool {
        !matches!(self, Self::Jmp | Self::Ret | Self::Abort | Self::Invalid)
    }
}
