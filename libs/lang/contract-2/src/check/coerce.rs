//! Giving an expression the type that its context needs.
//!
//! Most expressions have a type of their own, which can only widen. A literal has none, and neither
//! has what is built from literals alone, so such an expression is kept as a [`Typing`] until its
//! context is known. Where there is no context, a number is an `int`.

use std::sync::Arc;

use ct_ir::U256;
use ct_source::text::{code, count};
use ct_source::{Diagnostic, Span};
use dashu_int::IBig;

use super::evaluate::{fit, low_word};
use super::{Checker, check_all, is_unknown};
use crate::ast::{self, Number};
use crate::program::{BinaryOp, Expr, ExprKind, UnaryOp};
use crate::types::{IntType, Type};

/// An expression that has been checked, but may still be waiting for its type.
pub(super) struct Typing {
    pub kind: TypingKind,
    pub span: Span,
}

pub(super) enum TypingKind {
    Typed(Expr),
    /// The exact value of an expression of literals.
    Number(Number),
    /// A string literal, which may also stand for `bytes`.
    Text(Vec<u8>),
    Array(Vec<Typing>),
    Tuple(Vec<Typing>),
    /// A `?:` with its tests, none of whose values has a type.
    Choice(Vec<(Expr, Typing)>, Box<Typing>),
    /// Operators whose left operand has no type and gets none from them, as in `1 << n`.
    Chain(Box<Typing>, Vec<(BinaryOp, Span, Typing)>),
    Unary(UnaryOp, Box<Typing>),
}

impl From<Expr> for Typing {
    fn from(expression: Expr) -> Self {
        Self { span: expression.span, kind: TypingKind::Typed(expression) }
    }
}

impl Typing {
    pub fn ty(&self) -> Option<&Type> {
        match &self.kind {
            TypingKind::Typed(expression) => Some(&expression.ty),
            _ => None,
        }
    }

    /// What is written in the brackets of an array literal or of a tuple.
    fn parts(&self) -> &[Typing] {
        match &self.kind {
            TypingKind::Array(parts) | TypingKind::Tuple(parts) => parts,
            _ => &[],
        }
    }

    /// Adds this to a list, or if it is a `?:`, each value that it may give.
    fn add_alternatives<'t>(&'t self, list: &mut Vec<&'t Typing>) {
        let TypingKind::Choice(arms, otherwise) = &self.kind else { return list.push(self) };
        for (_, value) in arms {
            value.add_alternatives(list);
        }
        otherwise.add_alternatives(list);
    }
}

/// Whether every value of `from` is one of `to`, so that the conversion need not be written.
pub(super) fn widens(from: &Type, to: &Type) -> bool {
    match (from, to) {
        (Type::Int(from), Type::Int(to)) => {
            from.max() <= to.max() && (to.is_signed || !from.is_signed)
        }
        (Type::Tuple(from), Type::Tuple(to)) => {
            from.len() == to.len() && from.iter().zip(to.iter()).all(|(a, b)| widens(a, b))
        }
        _ => from == to,
    }
}

impl<'a> Checker<'a> {
    /// Checks an expression whose context needs the type `wanted`.
    pub fn expect(&mut self, written: &'a ast::Expr<'a>, wanted: &Type) -> Option<Expr> {
        let typing = self.expression(written)?;
        self.coerce(typing, wanted)
    }

    /// Checks an expression that has no context, and must be one value.
    pub fn single_value(&mut self, written: &'a ast::Expr<'a>) -> Option<Expr> {
        let typing = self.expression(written)?;
        self.settle_single(typing)
    }

    pub fn settle_single(&mut self, typing: Typing) -> Option<Expr> {
        let expression = self.settle(typing)?;
        if let Type::Tuple(parts) = &expression.ty {
            let message = format!("this gives {} values, where one is needed", parts.len());
            let error = Diagnostic::error(expression.span, message);
            return self.fail(error.help("take them apart first, as in `let (a, b) = …;`"));
        }
        Some(expression)
    }

    /// Gives an expression the type that it has without a context.
    pub fn settle(&mut self, typing: Typing) -> Option<Expr> {
        let ty = self.natural_type(&typing)?;
        self.coerce(typing, &ty)
    }

    pub fn natural_type(&mut self, typing: &Typing) -> Option<Type> {
        match &typing.kind {
            TypingKind::Typed(expression) => Some(expression.ty.clone()),
            TypingKind::Number(_) | TypingKind::Chain(..) | TypingKind::Unary(..) => {
                Some(Type::INT)
            }
            TypingKind::Text(_) => Some(Type::String),
            TypingKind::Tuple(_) | TypingKind::Array(_) | TypingKind::Choice(..) => {
                self.type_of_literals(&[typing])
            }
        }
    }

    /// The type in which operands meet if none has one. The parts of tuples and of arrays meet in turn.
    fn type_of_literals(&mut self, written: &[&Typing]) -> Option<Type> {
        let mut operands = Vec::new();
        for operand in written {
            operand.add_alternatives(&mut operands);
        }
        let lists: Vec<&[Typing]> = operands.iter().map(|it| it.parts()).collect();
        match &operands[0].kind {
            TypingKind::Array(_) => self.type_of_arrays(&lists, operands[0].span),
            TypingKind::Tuple(first) => {
                let types = check_all(0..first.len(), |position| {
                    let column = lists.iter().filter_map(|parts| parts.get(position));
                    self.meeting_type(&Vec::from_iter(column))
                });
                Some(Type::Tuple(types?.into()))
            }
            _ => self.natural_type(operands[0]),
        }
    }

    /// Array literals of one length are a `T[N]`, and those of several lengths a `T[]`.
    fn type_of_arrays(&mut self, arrays: &[&[Typing]], span: Span) -> Option<Type> {
        let elements: Vec<&Typing> = arrays.iter().copied().flatten().collect();
        if elements.is_empty() {
            let error = Diagnostic::error(span, "the type of this array is not known");
            return self.fail(error.help("state it, as in `var list: u256[] = [];`"));
        }
        let element = self.meeting_type(&elements)?;
        if matches!(element, Type::Tuple(_)) {
            return self
                .fail(Diagnostic::error(elements[0].span, "an element of an array is one value"));
        }
        let length = arrays[0].len();
        let ty = if arrays.iter().all(|array| array.len() == length) {
            Type::FixedArray(Arc::new(element), length as u64)
        } else {
            Type::Array(Arc::new(element))
        };
        self.check_size(&ty, span)?;
        Some(ty)
    }

    fn converts_by_itself(&self, from: &Type, to: &Type) -> bool {
        widens(from, to) || self.is_derived(from, to)
    }

    /// Whether both are contracts, and the first has all the members of the second.
    pub fn is_derived(&self, ty: &Type, base: &Type) -> bool {
        let (Type::Contract(id), Type::Contract(base)) = (ty, base) else { return false };
        self.program.contracts[*id].ancestry.contains(base)
    }

    /// The type in which operands meet: the widest that any has of its own.
    pub fn meeting_type(&mut self, operands: &[&Typing]) -> Option<Type> {
        let mut typed = operands.iter().filter_map(|operand| Some((operand.ty()?, operand.span)));
        let Some((mut widest, mut widest_span)) = typed.next() else {
            return self.type_of_literals(operands);
        };
        for (ty, span) in typed.clone() {
            if self.converts_by_itself(widest, ty) {
                (widest, widest_span) = (ty, span);
            }
        }
        let first = operands.iter().find_map(|operand| Some((operand.ty()?, operand.span)));
        let Some((other, span)) =
            first.into_iter().chain(typed).find(|(ty, _)| !self.converts_by_itself(ty, widest))
        else {
            return Some(widest.clone());
        };
        let message =
            format!("{} and {} do not go together", self.quote(widest), self.quote(other));
        let mut error = Diagnostic::error(span, message)
            .label(format!("this is {}", self.quote(other)))
            .related(widest_span, format!("this is {}", self.quote(widest)));
        if let (Type::Int(a), Type::Int(b)) = (widest, other) {
            let unsigned = if a.is_signed { b } else { a };
            error = error.help(format!(
                "neither holds every value of the other, so convert the unsigned one with `i{}(…)`",
                (unsigned.bits + 8).min(256)
            ));
        } else if let Some(help) = self.conversion_help(other, widest) {
            error = error.help(help);
        } else if let Some(help) = self.conversion_help(widest, other) {
            error = error.help(format!("for the {}, {help}", self.quote(widest)));
        }
        self.fail(error)
    }

    pub fn coerce(&mut self, Typing { kind, span }: Typing, wanted: &Type) -> Option<Expr> {
        let typed = |kind| Some(Expr { kind, ty: wanted.clone(), span });
        match (kind, wanted) {
            (TypingKind::Typed(expression), _) if expression.ty == *wanted => Some(expression),
            // The declaration that gives the context has been refused already.
            (_, _) if is_unknown(wanted) || wanted.parts().iter().any(is_unknown) => None,
            (TypingKind::Typed(expression), _)
                if self.converts_by_itself(&expression.ty, wanted) =>
            {
                typed(ExprKind::Convert(Box::new(expression)))
            }
            (TypingKind::Typed(expression), _) => self.mismatch(&expression, wanted),
            (TypingKind::Number(number), _) => {
                typed(ExprKind::Scalar(self.number_as(&number, wanted, span)?))
            }
            (TypingKind::Text(text), Type::String | Type::Bytes) => {
                typed(ExprKind::Bytes(text.into()))
            }
            (TypingKind::Array(elements), Type::FixedArray(_, length))
                if elements.len() as u64 != *length =>
            {
                let message = format!(
                    "{} has {}, but this has {}",
                    self.quote(wanted),
                    count(*length as usize, "element"),
                    elements.len()
                );
                self.fail(Diagnostic::error(span, message))
            }
            (TypingKind::Array(elements), Type::Array(element) | Type::FixedArray(element, _)) => {
                typed(ExprKind::Aggregate(check_all(elements, |it| self.coerce(it, element))?))
            }
            (TypingKind::Tuple(parts), Type::Tuple(types)) if parts.len() == types.len() => typed(
                ExprKind::Tuple(check_all(parts.into_iter().zip(types.iter()), |(part, ty)| {
                    self.coerce(part, ty)
                })?),
            ),
            (TypingKind::Choice(arms, otherwise), _) => {
                let arms =
                    check_all(arms, |(test, value)| Some((test, self.coerce(value, wanted)?)));
                let otherwise = self.coerce(*otherwise, wanted)?;
                typed(ExprKind::Conditional(arms?, Box::new(otherwise)))
            }
            (TypingKind::Chain(first, links), Type::Int(_) | Type::FixedBytes(_)) => {
                let mut result = self.coerce(*first, wanted)?;
                for (op, op_span, operand) in links {
                    result = self.extend_chain(result, op, op_span, operand)?;
                }
                self.coerce(result.into(), wanted)
            }
            (TypingKind::Unary(op, operand), Type::Int(_) | Type::FixedBytes(_)) => {
                let operand = self.coerce(*operand, wanted)?;
                self.typed_unary(op, operand, span)
            }
            (TypingKind::Text(_), Type::FixedBytes(_)) => {
                let message = format!("expected {}, found a string", self.quote(wanted));
                self.fail(
                    Diagnostic::error(span, message)
                        .help("write its bytes as a number in hex, or take its `keccak256(…)`"),
                )
            }
            (kind, _) => {
                let found = match kind {
                    TypingKind::Text(_) => "a string".into(),
                    TypingKind::Array(_) => "an array".into(),
                    TypingKind::Tuple(parts) => format!("{} values", parts.len()),
                    _ => "a number".into(),
                };
                self.fail(Diagnostic::error(
                    span,
                    format!("expected {}, found {found}", self.quote(wanted)),
                ))
            }
        }
    }

    /// Coerces an operand to the type of the other one.
    pub fn coerce_operand(&mut self, operand: Typing, other: &Type) -> Option<Expr> {
        if let (TypingKind::Number(number), Type::Int(int)) = (&operand.kind, other)
            && number.value < IBig::ZERO
            && !int.is_signed
        {
            let shown = code(&number.value.to_string());
            let message = format!("{shown} does not fit in {}", self.quote(other));
            let help = format!(
                "convert the other operand to a signed type, or for a mask write `~{}(…)`",
                self.program.type_name(other)
            );
            return self.fail(Diagnostic::error(operand.span, message).help(help));
        }
        if let (TypingKind::Number(number), Type::Int(int)) = (&operand.kind, other)
            && fit(&number.value, *int).is_none()
            && int.bits < 256
        {
            let message = format!(
                "{} does not fit in {}",
                code(&number.value.to_string()),
                self.quote(other)
            );
            let wider = if int.is_signed { "i256" } else { "u256" };
            let help = format!(
                "a number takes the type of the other operand, so widen that first, as in `{wider}(…)`"
            );
            return self.fail(Diagnostic::error(operand.span, message).help(help));
        }
        self.coerce(operand, other)
    }

    fn mismatch<T>(&mut self, found: &Expr, wanted: &Type) -> Option<T> {
        let message = format!("expected {}, found {}", self.quote(wanted), self.quote(&found.ty));
        let error = Diagnostic::error(found.span, message);
        match self.conversion_help(&found.ty, wanted) {
            Some(help) => self.fail(error.help(help)),
            None => self.fail(error),
        }
    }

    /// What to write to get from one type to another.
    fn conversion_help(&self, from: &Type, to: &Type) -> Option<String> {
        let name = self.program.type_name(to);
        Some(match (from, to) {
            (Type::Int(_), Type::Int(_)) => {
                format!(
                    "a value could be lost, so write `{name}(…)`, which checks, or `{name}.wrap(…)`, which keeps the low bits"
                )
            }
            (Type::Int(_), Type::Bool) => {
                "a test must be a `bool`, so compare it, as in `… != 0`".into()
            }
            (Type::Bool, Type::Int(_)) => "write `… ? 1 : 0`".into(),
            (Type::Contract(_), Type::Contract(_)) => format!("write `{name}(address(…))`"),
            _ if from.element().is_some() && to.element().is_some() => {
                "an array keeps its type, so declare both with one type, or copy the elements"
                    .into()
            }
            _ if super::call::is_convertible(from, to) => format!("write `{name}(…)`"),
            _ => return None,
        })
    }

    /// The word of a number as a value of a type.
    fn number_as(&mut self, number: &Number, wanted: &Type, span: Span) -> Option<U256> {
        let shown = code(&number.value.to_string());
        let mismatch =
            Diagnostic::error(span, format!("expected {}, found a number", self.quote(wanted)));
        match wanted {
            Type::Int(int) => fit(&number.value, *int).or_else(|| {
                let error = Diagnostic::error(
                    span,
                    format!("{shown} does not fit in {}", self.quote(wanted)),
                );
                self.fail(error.help(range_help(*int, &number.value)))
            }),
            Type::FixedBytes(count)
                if number.hex_bytes == Some(usize::from(*count)) || number.value.is_zero() =>
            {
                Some(low_word(&number.value) << (256 - 8 * usize::from(*count)))
            }
            Type::FixedBytes(count) => self
                .fail(mismatch.help(format!("write it in hex, with exactly {} digits", 2 * count))),
            Type::Address | Type::Enum(_) | Type::String => {
                self.fail(mismatch.help(format!("write `{}(…)`", self.program.type_name(wanted))))
            }
            Type::Contract(_) => {
                let help = format!("write `{}(address(…))`", self.program.type_name(wanted));
                self.fail(mismatch.help(help))
            }
            Type::Bool => self.fail(mismatch.help("write `true` or `false`")),
            _ => self.fail(mismatch),
        }
    }
}

fn range_help(int: IntType, value: &IBig) -> String {
    let range = match (int.is_signed, int.bits) {
        (false, ..=32) => format!("0 to {}", int.max()),
        (true, ..=32) => format!("-{} to {}", int.max() + U256::ONE, int.max()),
        (false, bits) => format!("0 to 2^{bits} - 1"),
        (true, bits) => format!("-2^{0} to 2^{0} - 1", bits - 1),
    };
    let wider = if *value < IBig::ZERO { "i256" } else { "u256" };
    if Type::Int(int) == Type::INT {
        return format!(
            "it holds {range}. A number with no other type is an `int`; for a wider one, write `{wider}(…)`"
        );
    }
    format!("it holds {range}")
}
