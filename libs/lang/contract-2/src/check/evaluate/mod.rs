//! Working out an expression at compile time. The result is exactly the one at run time.

mod abi;

use std::sync::Arc;

use ct_ir::U256;
use ct_source::Span;
use dashu_int::{IBig, UBig};
use sha3::Digest;

use self::abi::{decode, encode, pack};
use crate::program::{
    BinaryOp, Builtin, Comparison, Expr, ExprKind, Place, Program, Root, Step, TYPE_DEPTH, UnaryOp,
};
use crate::types::{IntType, Type};

/// The most bytes of a constant. Each can double those before it, so there has to be a limit.
const MOST_BYTES: usize = 1 << 20;
/// The most bits of an exact result on the way.
pub(super) const MOST_BITS: usize = 1 << 14;

pub(super) const OVERFLOW: &str = "this overflows";
const OUT_OF_RANGE: &str = "this index is out of range";
const TOO_LARGE: &str = "this constant is too large";

/// A value that the compiler knows.
#[derive(Clone, PartialEq)]
pub(super) enum Known {
    /// As in [`ExprKind::Scalar`].
    Scalar(U256),
    Bytes(Arc<[u8]>),
    Aggregate(Arc<[Known]>),
}

/// Where the work stopped, and why.
type Stop = (Span, &'static str);

impl Known {
    pub fn to_expression(&self, program: &Program, ty: &Type, span: Span) -> Expr {
        let kind = match self {
            Self::Scalar(word) => ExprKind::Scalar(*word),
            Self::Bytes(bytes) => ExprKind::Bytes(Arc::clone(bytes)),
            Self::Aggregate(parts) => {
                let to_part = |(position, part): (usize, &Known)| {
                    part.to_expression(program, part_type(program, ty, position), span)
                };
                ExprKind::Aggregate(parts.iter().enumerate().map(to_part).collect())
            }
        };
        Expr { kind, ty: ty.clone(), span }
    }

    fn size(&self) -> usize {
        match self {
            Self::Scalar(_) => 32,
            Self::Bytes(bytes) => 32 + bytes.len(),
            Self::Aggregate(parts) => 32 + parts.iter().map(Self::size).sum::<usize>(),
        }
    }

    fn word(&self) -> U256 {
        let Self::Scalar(word) = self else { unreachable!("the checker has seen a scalar") };
        *word
    }

    fn bytes(&self) -> &[u8] {
        let Self::Bytes(bytes) = self else { unreachable!("the checker has seen a byte string") };
        bytes
    }

    fn length(&self) -> usize {
        match self {
            Self::Aggregate(parts) => parts.len(),
            _ => self.bytes().len(),
        }
    }
}

fn part_type<'p>(program: &'p Program, whole: &'p Type, position: usize) -> &'p Type {
    whole.element().unwrap_or_else(|| &program.members(whole)[position].ty)
}

pub(super) fn evaluate(program: &Program, expression: &Expr) -> Result<Known, Stop> {
    let value = evaluate_kind(program, expression)?;
    if value.size() > MOST_BYTES { Err((expression.span, TOO_LARGE)) } else { Ok(value) }
}

fn evaluate_kind(program: &Program, Expr { kind, ty, span }: &Expr) -> Result<Known, Stop> {
    let value = |operand: &Expr| evaluate(program, operand);
    let values = |operands: &[Expr]| operands.iter().map(value).collect::<Result<Vec<_>, _>>();
    let truth = |operand: &Expr| Ok(!value(operand)?.word().is_zero());
    let here = |why| (*span, why);
    Ok(match kind {
        ExprKind::Scalar(word) => Known::Scalar(*word),
        ExprKind::Bytes(bytes) => Known::Bytes(Arc::clone(bytes)),
        ExprKind::Aggregate(parts) => Known::Aggregate(values(parts)?.into()),
        ExprKind::NewArray(length) => {
            let element = part_type(program, ty, 0);
            zeros(program, element, value(length)?.word().saturating_to(), 0).map_err(here)?
        }
        ExprKind::Read(Place { root: Root::Value(whole), steps }) => {
            let mut part = value(whole)?;
            for step in steps {
                part = follow(program, &part, step)?;
            }
            part
        }
        ExprKind::Length(sequence) => Known::Scalar(U256::from(value(sequence)?.length())),
        ExprKind::Slice(operands) => {
            let [text, from, to] = &values(&operands[..])?[..] else {
                unreachable!("it has three")
            };
            let range = from.word().saturating_to::<usize>()..to.word().saturating_to();
            Known::Bytes(text.bytes().get(range).ok_or(here(OUT_OF_RANGE))?.into())
        }
        ExprKind::Unary(op, operand) => {
            Known::Scalar(unary(*op, ty, value(operand)?.word()).map_err(here)?)
        }
        ExprKind::Chain(first, links) => {
            let mut left = value(first)?.word();
            for link in links {
                left =
                    binary(link.op, &link.ty, left, value(&link.operand)?.word()).map_err(here)?;
            }
            Known::Scalar(left)
        }
        ExprKind::Compare(comparison, operands) => {
            let [left, right] = &values(&operands[..])?[..] else { unreachable!("it has two") };
            let order = match &operands[0].ty {
                ty if ty.is_byte_string() => left.bytes().cmp(right.bytes()),
                ty => to_integer(left.word(), ty.is_signed())
                    .cmp(&to_integer(right.word(), ty.is_signed())),
            };
            Known::Scalar(U256::from(holds(*comparison, order)))
        }
        ExprKind::Concat(parts) => {
            let mut joined = Vec::new();
            for part in parts {
                joined.extend(value(part)?.bytes());
                if joined.len() > MOST_BYTES {
                    return Err(here(TOO_LARGE));
                }
            }
            Known::Bytes(joined.into())
        }
        ExprKind::All(operands) | ExprKind::Any(operands) => {
            let deciding = matches!(kind, ExprKind::Any(_));
            for operand in operands {
                if truth(operand)? == deciding {
                    return Ok(Known::Scalar(U256::from(deciding)));
                }
            }
            Known::Scalar(U256::from(!deciding))
        }
        ExprKind::Conditional(arms, otherwise) => {
            for (test, arm) in arms {
                if truth(test)? {
                    return value(arm);
                }
            }
            value(otherwise)?
        }
        ExprKind::Convert(operand) if ty.is_scalar() => {
            Known::Scalar(convert(program, value(operand)?.word(), &operand.ty, ty).map_err(here)?)
        }
        ExprKind::Convert(operand) => value(operand)?,
        ExprKind::Wrap(operand) => Known::Scalar(wrap(value(operand)?.word(), ty.integer())),
        ExprKind::Show(operand) => {
            Known::Bytes(show(program, &operand.ty, value(operand)?.word()).as_bytes().into())
        }
        ExprKind::Builtin(op, args) if is_pure(*op) && ty.parts().len() == 1 => {
            builtin(program, *op, args, &values(args)?, ty).map_err(here)?
        }
        _ => {
            return Err(here("a constant is needed, but this is not known until the program runs"));
        }
    })
}

/// The value with which everything of a type starts. `depth` ends the search in a struct that holds
/// itself, which has been refused.
fn zero(program: &Program, ty: &Type, depth: usize) -> Result<Known, &'static str> {
    if depth > TYPE_DEPTH {
        return Err(TOO_LARGE);
    }
    match ty {
        Type::Bytes | Type::String => Ok(Known::Bytes(Arc::from([]))),
        Type::Array(_) => Ok(Known::Aggregate(Arc::from([]))),
        Type::FixedArray(element, length) => {
            zeros(program, element, usize::try_from(*length).unwrap_or(usize::MAX), depth)
        }
        Type::Struct(_) => {
            let mut members = Vec::new();
            let mut size = 0;
            for member in program.members(ty) {
                let value = zero(program, &member.ty, depth + 1)?;
                size += value.size();
                if size > MOST_BYTES {
                    return Err(TOO_LARGE);
                }
                members.push(value);
            }
            Ok(Known::Aggregate(members.into()))
        }
        _ => Ok(Known::Scalar(U256::ZERO)),
    }
}

fn zeros(
    program: &Program,
    element: &Type,
    length: usize,
    depth: usize,
) -> Result<Known, &'static str> {
    if length == 0 {
        return Ok(Known::Aggregate(Arc::from([])));
    }
    let value = zero(program, element, depth + 1)?;
    if value.size().saturating_mul(length) > MOST_BYTES {
        return Err(TOO_LARGE);
    }
    Ok(Known::Aggregate(vec![value; length].into()))
}

fn follow(program: &Program, whole: &Known, step: &Step) -> Result<Known, Stop> {
    let (position, span) = match step {
        Step::Member(position) => (*position, None),
        Step::Index(index) | Step::Key(index) => {
            (evaluate(program, index)?.word().saturating_to(), Some(index.span))
        }
    };
    let part = match whole {
        Known::Aggregate(parts) => parts.get(position).cloned(),
        _ => whole.bytes().get(position).map(|&byte| Known::Scalar(U256::from(byte))),
    };
    part.ok_or_else(|| (span.expect("a struct has all its members"), OUT_OF_RANGE))
}

pub(super) fn holds(comparison: Comparison, order: std::cmp::Ordering) -> bool {
    match comparison {
        Comparison::Equal => order.is_eq(),
        Comparison::NotEqual => order.is_ne(),
        Comparison::Less => order.is_lt(),
        Comparison::LessOrEqual => order.is_le(),
        Comparison::Greater => order.is_gt(),
        Comparison::GreaterOrEqual => order.is_ge(),
    }
}

fn to_integer(word: U256, is_signed: bool) -> IBig {
    let bytes = word.to_le_bytes::<32>();
    if is_signed { IBig::from_le_bytes(&bytes) } else { UBig::from_le_bytes(&bytes).into() }
}

/// The low 256 bits of an integer, in two's complement.
pub(super) fn low_word(value: &IBig) -> U256 {
    let low_bits = UBig::try_from(value & ((IBig::ONE << 256) - 1)).expect("a mask leaves no sign");
    U256::from_le_slice(&low_bits.to_le_bytes())
}

/// The word of an integer, if it is a value of `int`.
pub(super) fn fit(value: &IBig, int: IntType) -> Option<U256> {
    let range = to_integer(int.min(), int.is_signed)..=to_integer(int.max(), false);
    range.contains(value).then(|| low_word(value))
}

fn wrap(word: U256, int: IntType) -> U256 {
    let spare_bits = 256 - usize::from(int.bits);
    let raised = word << spare_bits;
    if int.is_signed { raised.arithmetic_shr(spare_bits) } else { raised >> spare_bits }
}

fn unary(op: UnaryOp, ty: &Type, word: U256) -> Result<U256, &'static str> {
    match (op, ty) {
        (UnaryOp::Not, _) => Ok(word ^ U256::ONE),
        (UnaryOp::Negate, _) => fit(&-to_integer(word, true), ty.integer()).ok_or(OVERFLOW),
        (UnaryOp::Complement, Type::FixedBytes(count)) => {
            Ok(word ^ (U256::MAX << (256 - 8 * usize::from(*count))))
        }
        (UnaryOp::Complement, _) => Ok(wrap(!word, ty.integer())),
    }
}

fn binary(op: BinaryOp, ty: &Type, a: U256, b: U256) -> Result<U256, &'static str> {
    use BinaryOp::*;
    let count = b.saturating_to::<usize>().min(256);
    Ok(match op {
        And => a & b,
        Or => a | b,
        Xor => a ^ b,
        WrappingAdd => wrap(a.wrapping_add(b), ty.integer()),
        WrappingSub => wrap(a.wrapping_sub(b), ty.integer()),
        WrappingMul => wrap(a.wrapping_mul(b), ty.integer()),
        ShiftLeft => wrap(a.wrapping_shl(count), ty.integer()),
        ShiftRight if ty.is_signed() => a.arithmetic_shr(count.min(255)),
        ShiftRight => a.wrapping_shr(count),
        Add | Sub | Mul | Div | Rem | Pow => {
            let right = to_integer(b, ty.is_signed() && op != Pow);
            let result = exact(op, &to_integer(a, ty.is_signed()), &right)?;
            fit(&result, ty.integer()).ok_or(OVERFLOW)?
        }
    })
}

/// Arithmetic on integers of any size, which is also that of literals. Division truncates.
pub(super) fn exact(op: BinaryOp, a: &IBig, b: &IBig) -> Result<IBig, &'static str> {
    use BinaryOp::*;
    use dashu_int::ops::{BitTest, UnsignedAbs};
    let bits = |value: &IBig| value.unsigned_abs().bit_len();
    let count = usize::try_from(b).unwrap_or(usize::MAX);
    let result = match op {
        Add | WrappingAdd => a + b,
        Sub | WrappingSub => a - b,
        Mul | WrappingMul => a * b,
        Div | Rem if b.is_zero() => return Err("this divides by zero"),
        Div => a / b,
        Rem => a % b,
        Pow | ShiftLeft | ShiftRight if *b < IBig::ZERO => {
            return Err("an exponent or a shift cannot be negative");
        }
        // Of a power of 0, 1 or -1 it matters only whether the exponent is 0, odd or even.
        Pow if bits(a) <= 1 && count > 2 => a.pow(if b.bit(0) { 1 } else { 2 }),
        Pow if (bits(a).max(1) - 1).saturating_mul(count) > MOST_BITS => return Err(OVERFLOW),
        Pow => a.pow(count),
        ShiftLeft if count > MOST_BITS => return Err(OVERFLOW),
        ShiftLeft => a << count,
        ShiftRight => a >> count.min(MOST_BITS + 1),
        And => a & b,
        Or => a | b,
        Xor => a ^ b,
    };
    if bits(&result) > MOST_BITS { Err(OVERFLOW) } else { Ok(result) }
}

fn convert(program: &Program, word: U256, from: &Type, to: &Type) -> Result<U256, &'static str> {
    match (from, to) {
        (Type::Int(int), Type::FixedBytes(_)) => Ok(word << (256 - usize::from(int.bits))),
        (Type::FixedBytes(_), Type::Int(int)) => Ok(word >> (256 - usize::from(int.bits))),
        (_, Type::Int(int)) => {
            fit(&to_integer(word, from.is_signed()), *int).ok_or("this does not fit its new type")
        }
        (_, Type::Enum(id)) if word >= U256::from(program.enums[*id].items.len()) => {
            Err("the enum has no such item")
        }
        _ => Ok(word),
    }
}

fn show(program: &Program, ty: &Type, word: U256) -> String {
    let bytes = word.to_be_bytes::<32>();
    match ty {
        Type::Bool => (!word.is_zero()).to_string(),
        Type::Int(int) => to_integer(word, int.is_signed).to_string(),
        Type::Enum(id) => program.enums[*id].items[word.to::<usize>()].clone(),
        Type::FixedBytes(count) => format!("0x{}", hex::encode(&bytes[..usize::from(*count)])),
        _ => format!("0x{}", hex::encode(&bytes[12..])),
    }
}

fn is_pure(builtin: Builtin) -> bool {
    use Builtin::*;
    matches!(
        builtin,
        Keccak256
            | Sha256
            | Ripemd160
            | Encode
            | EncodePacked
            | Decode
            | Min
            | Max
            | AddMod
            | MulMod
            | MulDiv
    )
}

fn builtin(
    program: &Program,
    op: Builtin,
    args: &[Expr],
    values: &[Known],
    ty: &Type,
) -> Result<Known, &'static str> {
    let integer = |position: usize| to_integer(values[position].word(), ty.is_signed());
    let typed = || args.iter().map(|arg| &arg.ty).zip(values);
    let exact_result = match op {
        Builtin::Keccak256 => return Ok(digest::<sha3::Keccak256>(&values[0])),
        Builtin::Sha256 => return Ok(digest::<sha2::Sha256>(&values[0])),
        Builtin::Ripemd160 => return Ok(digest::<ripemd::Ripemd160>(&values[0])),
        Builtin::Encode => {
            return Ok(Known::Bytes(encode(program, &Vec::from_iter(typed())).into()));
        }
        Builtin::EncodePacked => {
            return Ok(Known::Bytes(typed().flat_map(|(ty, value)| pack(ty, value)).collect()));
        }
        Builtin::Decode => return decode(program, ty, values[0].bytes()),
        Builtin::Min => integer(0).min(integer(1)),
        Builtin::Max => integer(0).max(integer(1)),
        Builtin::AddMod => exact(BinaryOp::Rem, &(integer(0) + integer(1)), &integer(2))?,
        Builtin::MulMod => exact(BinaryOp::Rem, &(integer(0) * integer(1)), &integer(2))?,
        _ => exact(BinaryOp::Div, &(integer(0) * integer(1)), &integer(2))?,
    };
    fit(&exact_result, ty.integer()).map(Known::Scalar).ok_or(OVERFLOW)
}

/// A hash as a `bytesN`.
fn digest<Hash: Digest>(input: &Known) -> Known {
    let hash = Hash::digest(input.bytes());
    Known::Scalar(U256::from_be_slice(&hash) << (256 - 8 * hash.len()))
}
