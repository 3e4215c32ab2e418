//! Constants in IR text, in both directions.

use std::fmt;

use ct_source::Diagnostic;
use ct_source::lex::Kind;
use ct_source::parse::{self, Cursor, Input, Parsed, REPORTED};
use ct_source::text::{BareOrQuoted, Quoted, code};
use winnow::prelude::*;

use super::declarations::Declarations;
use crate::{Constant, Int, Module, Type, U256};

const HELP: &str =
    "constants look like `-1_i64`, `0xff_i256`, `0.5_f64` and `null array`, and fit their type";

/// A constant, ready to be printed. A float that is not finite is written as its bits.
pub(super) struct Literal<'a> {
    pub module: &'a Module,
    pub constant: Constant,
}

impl fmt::Display for Literal<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let ty = BareOrQuoted(self.module.type_name(self.constant.ty()));
        match self.constant {
            Constant::Int(int) if int.ty() == Type::Bool => write!(f, "{}", int.is_one()),
            Constant::Int(int) if int.is_negative() => write!(f, "-{}_{ty}", int.magnitude()),
            Constant::Int(int) => write!(f, "{}_{ty}", int.magnitude()),
            Constant::F32 { bits } => match f32::from_bits(bits) {
                float if float.is_finite() => write!(f, "{float}_{ty}"),
                _ => write!(f, "{bits:#x}_{ty}"),
            },
            Constant::F64 { bits } => match f64::from_bits(bits) {
                float if float.is_finite() => write!(f, "{float}_{ty}"),
                _ => write!(f, "{bits:#x}_{ty}"),
            },
            Constant::Str(id) => write!(f, "{}", Quoted(self.module.string(id))),
            Constant::AnyInt(int) | Constant::Big(int) => write!(f, "{int}_{ty}"),
            Constant::AnyStr(id) => write!(f, "any {}", Quoted(self.module.string(id))),
            Constant::Null(_) => write!(f, "null {ty}"),
        }
    }
}

/// literal = 'true' | 'false' | 'any'? string | 'null' type | '-'? number '_' type
pub(super) fn literal(input: &mut Input, declarations: &mut Declarations) -> Parsed<Constant> {
    let start = input.next().span;
    if input.eat("true") {
        return Ok(Constant::bool(true));
    }
    if input.eat("false") {
        return Ok(Constant::bool(false));
    }
    if input.eat("any") {
        return Ok(Constant::AnyStr(declarations.module.intern(&parse::string(input)?)));
    }
    if input.next().kind == Kind::String {
        return Ok(Constant::Str(declarations.module.intern(&parse::string(input)?)));
    }
    if input.eat("null") {
        let ty = declarations.ty(input)?;
        if matches!(ty, Type::Array | Type::Bytes | Type::Ref(_)) {
            return Ok(Constant::Null(ty));
        }
    } else {
        let is_negative = input.eat("-");
        let token = parse::expect_kind(Kind::Number, "a value or a constant").parse_next(input)?;
        if let Some(constant) = number(token.text, is_negative) {
            return Ok(constant);
        }
    }
    let span = start.to(input.previous());
    let message = format!("{} is no constant", code(input.file().slice(span)));
    input.report(Diagnostic::error(span, message).help(HELP));
    Err(REPORTED)
}

/// The value of a token such as `12_i64`, which may have had a minus sign before it.
fn number(text: &str, is_negative: bool) -> Option<Constant> {
    let (digits, suffix) = text.rsplit_once('_')?;
    let &(ty, _) = Type::PRIMITIVES.iter().find(|(_, name)| *name == suffix)?;
    if ty.is_integer() {
        return integer(ty, digits, is_negative).map(Constant::Int);
    }
    let sign = if is_negative { "-" } else { "" };
    let signed = format!("{sign}{digits}");
    match (ty, signed.strip_prefix("0x")) {
        (Type::F32, Some(hex)) => Some(Constant::F32 { bits: u32::from_str_radix(hex, 16).ok()? }),
        (Type::F64, Some(hex)) => Some(Constant::F64 { bits: u64::from_str_radix(hex, 16).ok()? }),
        (Type::F32, None) => Some(Constant::F32 { bits: signed.parse::<f32>().ok()?.to_bits() }),
        (Type::F64, None) => Some(Constant::F64 { bits: signed.parse::<f64>().ok()?.to_bits() }),
        (Type::Big, _) => Some(Constant::Big(signed.parse().ok()?)),
        (Type::Any, _) => Some(Constant::AnyInt(signed.parse().ok()?)),
        _ => None,
    }
}

/// A negative number must fit the type as a signed one, and any other number as an unsigned one.
fn integer(ty: Type, digits: &str, is_negative: bool) -> Option<Int> {
    let magnitude: U256 = digits.parse().ok()?;
    let bits = if is_negative { magnitude.wrapping_neg() } else { magnitude };
    let int = Int::wrap(ty, bits);
    let kept = if is_negative { int.signed() } else { int.unsigned() };
    if kept == bits { Some(int) } else { None }
}
