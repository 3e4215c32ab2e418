//! The opcodes that only compute a value from their operands.
//!
//! Each has a row in the table below. The row names the operands, gives the Rust type that both are
//! read as, and ends with the result.

use ct_cil::Opcode;

use crate::Trap;
use crate::runtime::power;
use crate::word::{self, Bits, Word};

macro_rules! arithmetic {
    ($($opcode:ident |$a:ident: $ty:ty $(, $b:ident)?| $result:expr;)*) => {
        /// Computes the result of an opcode. One with a single operand ignores `b`.
        pub(super) fn apply(opcode: Opcode, a: Word, b: Word) -> Result<Word, Trap> {
            match opcode {
                $(Opcode::$opcode => apply_known::<{ Opcode::$opcode as u8 }>(a, b),)*
                _ => unreachable!("{opcode:?} does more than compute"),
            }
        }

        /// Like [`apply`], for an opcode that is known when the VM is built. All tests of `OPCODE`
        /// are decided then, so only the code of one row is left.
        #[inline(always)]
        pub(super) fn apply_known<const OPCODE: u8>(first: Word, second: Word) -> Result<Word, Trap> {
            $(if const { OPCODE == Opcode::$opcode as u8 } {
                let $a = <$ty>::from_word(first);
                $(let $b = <$ty>::from_word(second);)?
                return Ok($result.to_word());
            })*
            unreachable!("opcode {OPCODE} does more than compute")
        }
    };
}

arithmetic! {
    Add        |a: u64, b| integer(a)?.wrapping_add(integer(b)?);
    Sub        |a: u64, b| integer(a)?.wrapping_sub(integer(b)?);
    Mul        |a: u64, b| integer(a)?.wrapping_mul(integer(b)?);
    Div        |a: u64, b| integer(a)?.wrapping_div(divisor(integer(b)?)?);
    Lt         |a: u64, b| integer(a)? < integer(b)?;
    Le         |a: u64, b| integer(a)? <= integer(b)?;
    AnyToI32   |a: u64| integer(a)?;
    Eq         |a: u64, b| a == b;
    EqRef      |a: u64, b| a == b;
    NeRef      |a: u64, b| a != b;
    AndBool    |a: u64, b| a & b;
    OrBool     |a: u64, b| a | b;
    XorBool    |a: u64, b| a ^ b;

    AddI32     |a: i32, b| a.wrapping_add(b);
    SubI32     |a: i32, b| a.wrapping_sub(b);
    MulI32     |a: i32, b| a.wrapping_mul(b);
    DivI32     |a: i32, b| a.wrapping_div(divisor(b)?);
    RemI32     |a: i32, b| a.wrapping_rem(divisor(b)?);
    UdivI32    |a: u32, b| a / divisor(b)?;
    UremI32    |a: u32, b| a % divisor(b)?;
    AndI32     |a: u32, b| a & b;
    OrI32      |a: u32, b| a | b;
    XorI32     |a: u32, b| a ^ b;
    ShlI32     |a: u32, b| a.unbounded_shl(b);
    ShrI32     |a: u32, b| (a as i32).unbounded_shr(b);
    UshrI32    |a: u32, b| a.unbounded_shr(b);
    EqI32      |a: i32, b| a == b;
    NeI32      |a: i32, b| a != b;
    LtI32      |a: i32, b| a < b;
    LeI32      |a: i32, b| a <= b;
    GtI32      |a: i32, b| a > b;
    GeI32      |a: i32, b| a >= b;
    UltI32     |a: u32, b| a < b;
    UleI32     |a: u32, b| a <= b;
    UgtI32     |a: u32, b| a > b;
    UgeI32     |a: u32, b| a >= b;

    AddI64     |a: i64, b| a.wrapping_add(b);
    SubI64     |a: i64, b| a.wrapping_sub(b);
    MulI64     |a: i64, b| a.wrapping_mul(b);
    DivI64     |a: i64, b| a.wrapping_div(divisor(b)?);
    RemI64     |a: i64, b| a.wrapping_rem(divisor(b)?);
    UdivI64    |a: u64, b| a / divisor(b)?;
    UremI64    |a: u64, b| a % divisor(b)?;
    PowI64     |a: i64, b| power(a as u64, exponent(b)?);
    AndI64     |a: u64, b| a & b;
    OrI64      |a: u64, b| a | b;
    XorI64     |a: u64, b| a ^ b;
    ShlI64     |a: u64, b| a.unbounded_shl(shift_count(b));
    ShrI64     |a: u64, b| (a as i64).unbounded_shr(shift_count(b));
    UshrI64    |a: u64, b| a.unbounded_shr(shift_count(b));
    EqI64      |a: i64, b| a == b;
    NeI64      |a: i64, b| a != b;
    LtI64      |a: i64, b| a < b;
    LeI64      |a: i64, b| a <= b;
    GtI64      |a: i64, b| a > b;
    GeI64      |a: i64, b| a >= b;
    UltI64     |a: u64, b| a < b;
    UleI64     |a: u64, b| a <= b;
    UgtI64     |a: u64, b| a > b;
    UgeI64     |a: u64, b| a >= b;

    AddF32     |a: f32, b| a + b;
    SubF32     |a: f32, b| a - b;
    MulF32     |a: f32, b| a * b;
    DivF32     |a: f32, b| a / b;
    RemF32     |a: f32, b| a % b;
    EqF32      |a: f32, b| a == b;
    NeF32      |a: f32, b| a != b;
    LtF32      |a: f32, b| a < b;
    LeF32      |a: f32, b| a <= b;
    GtF32      |a: f32, b| a > b;
    GeF32      |a: f32, b| a >= b;
    NegF32     |a: f32| -a;

    AddF64     |a: f64, b| a + b;
    SubF64     |a: f64, b| a - b;
    MulF64     |a: f64, b| a * b;
    DivF64     |a: f64, b| a / b;
    RemF64     |a: f64, b| a % b;
    EqF64      |a: f64, b| a == b;
    NeF64      |a: f64, b| a != b;
    LtF64      |a: f64, b| a < b;
    LeF64      |a: f64, b| a <= b;
    GtF64      |a: f64, b| a > b;
    GeF64      |a: f64, b| a >= b;
    NegF64     |a: f64| -a;

    BoolToI32  |a: u64| a;
    BoolToI64  |a: u64| a;
    U32ToI64   |a: u64| a;
    I32ToAny   |a: u64| a;
    I32ToI64   |a: i32| i64::from(a);
    I64ToI32   |a: i64| a as i32;
    F32ToF64   |a: f32| f64::from(a);
    F64ToF32   |a: f64| a as f32;
    I32ToF32   |a: i32| a as f32;
    F32ToI32   |a: f32| a as i32;
    U32ToF32   |a: u32| a as f32;
    F32ToU32   |a: f32| a as u32;
    I64ToF32   |a: i64| a as f32;
    F32ToI64   |a: f32| a as i64;
    U64ToF32   |a: u64| a as f32;
    F32ToU64   |a: f32| a as u64;
    I32ToF64   |a: i32| f64::from(a);
    F64ToI32   |a: f64| a as i32;
    U32ToF64   |a: u32| f64::from(a);
    F64ToU32   |a: f64| a as u32;
    I64ToF64   |a: i64| a as f64;
    F64ToI64   |a: f64| a as i64;
    U64ToF64   |a: u64| a as f64;
    F64ToU64   |a: f64| a as u64;
}

/// The integer in a value of type `any`. A string is an error.
#[inline]
pub(super) fn integer(any: Word) -> Result<i32, Trap> {
    match word::to_i32(any) {
        Some(int) => Ok(int),
        None => Err(Trap::StringAsInteger),
    }
}

/// Passes any value but zero.
#[inline]
fn divisor<T: Default + PartialEq>(value: T) -> Result<T, Trap> {
    if value == T::default() { Err(Trap::DivisionByZero) } else { Ok(value) }
}

/// Passes any value that is not negative.
fn exponent(value: i64) -> Result<u64, Trap> {
    value.try_into().map_err(|_| Trap::NegativeExponent(value.to_string()))
}

/// All counts from 64 on shift every bit out, so they must not wrap when they are cut to 32 bits.
#[inline]
fn shift_count(bits: u64) -> u32 {
    bits.min(64) as u32
}
