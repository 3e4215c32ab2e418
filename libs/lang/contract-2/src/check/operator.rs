//! Operators.

use ct_ir::U256;
use ct_source::text::code;
use ct_source::{Diagnostic, Span};

use super::Checker;
use super::coerce::{Typing, TypingKind, widens};
use super::evaluate::{exact, holds};
use crate::ast::{self, Number, Operator};
use crate::program::{BinaryOp, Comparison, Expr, ExprKind, Link, UnaryOp};
use crate::types::Type;

impl BinaryOp {
    /// Whether the right operand is a count, which has no say in the type of the result.
    fn takes_count(self) -> bool {
        matches!(self, Self::Pow | Self::ShiftLeft | Self::ShiftRight)
    }

    fn is_bitwise(self) -> bool {
        matches!(self, Self::And | Self::Or | Self::Xor)
    }

    fn wraps(self) -> bool {
        matches!(self, Self::WrappingAdd | Self::WrappingSub | Self::WrappingMul)
    }
}

impl<'a> Checker<'a> {
    pub fn unary(&mut self, op: UnaryOp, operand: &'a ast::Expr<'a>, span: Span) -> Option<Typing> {
        if op == UnaryOp::Not {
            let operand = self.expect(operand, &Type::Bool)?;
            return Some(
                Expr { kind: ExprKind::Unary(op, Box::new(operand)), ty: Type::Bool, span }.into(),
            );
        }
        let operand = self.expression(operand)?;
        let kind = match operand.kind {
            TypingKind::Number(number) if op == UnaryOp::Negate => {
                TypingKind::Number(Number { value: -number.value, hex_bytes: None })
            }
            TypingKind::Number(number) => {
                TypingKind::Number(Number { value: !number.value, ..number })
            }
            TypingKind::Typed(operand) => TypingKind::Typed(self.typed_unary(op, operand, span)?),
            _ => TypingKind::Unary(op, Box::new(operand)),
        };
        Some(Typing { kind, span })
    }

    pub fn typed_unary(&mut self, op: UnaryOp, operand: Expr, span: Span) -> Option<Expr> {
        let error = Diagnostic::error(
            span,
            format!("{} does not apply to {}", code(op.spelling()), self.quote(&operand.ty)),
        );
        match (op, &operand.ty) {
            (UnaryOp::Negate, Type::Int(int)) if !int.is_signed => self.fail(
                error.help("convert it to a signed type first, or write `0 -% …` to wrap around"),
            ),
            (_, Type::Int(_)) | (UnaryOp::Complement, Type::FixedBytes(_)) => Some(Expr {
                ty: operand.ty.clone(),
                kind: ExprKind::Unary(op, Box::new(operand)),
                span,
            }),
            _ => self.fail(error),
        }
    }

    pub fn chain(
        &mut self,
        first: &'a ast::Expr<'a>,
        links: &'a [ast::Link<'a>],
    ) -> Option<Typing> {
        let mut result = self.expression(first);
        let mut previous = None;
        for link in links {
            // Every operand is checked even after an error, for the errors and the names in it.
            let is_skippable = matches!(link.operator, Operator::And | Operator::Or);
            let right = match is_skippable {
                true => self.maybe(|checker| checker.expression(&link.operand)),
                false => self.expression(&link.operand),
            };
            let (Some(left), Some(right)) = (result.take(), right) else { continue };
            result = match (link.operator, previous.replace(link.operator)) {
                (Operator::Compare(_), Some(Operator::Compare(_))) => {
                    let error = Diagnostic::error(link.span, "comparisons do not chain");
                    self.fail(
                        error.help("write `a < b && b < c`, or put one of them in parentheses"),
                    )
                }
                (Operator::Compare(comparison), _) => {
                    self.compare(left, comparison, link.span, right)
                }
                (Operator::Binary(op), _) => self.binary(left, op, link.span, right),
                _ => self.junction(left, link.operator, right),
            };
        }
        result
    }

    fn junction(&mut self, left: Typing, operator: Operator, right: Typing) -> Option<Typing> {
        let span = left.span.to(right.span);
        let left = self.coerce(left, &Type::Bool);
        let right = self.coerce(right, &Type::Bool)?;
        let mut operands = match (left?, operator) {
            (Expr { kind: ExprKind::All(operands), .. }, Operator::And) => operands,
            (Expr { kind: ExprKind::Any(operands), .. }, Operator::Or) => operands,
            (other, _) => vec![other],
        };
        operands.push(right);
        let kind = if operator == Operator::And {
            ExprKind::All(operands)
        } else {
            ExprKind::Any(operands)
        };
        Some(Expr { kind, ty: Type::Bool, span }.into())
    }

    fn compare(
        &mut self,
        left: Typing,
        comparison: Comparison,
        op_span: Span,
        right: Typing,
    ) -> Option<Typing> {
        let span = left.span.to(right.span);
        if let (TypingKind::Number(a), TypingKind::Number(b)) = (&left.kind, &right.kind) {
            let truth = U256::from(holds(comparison, a.value.cmp(&b.value)));
            return Some(Expr { kind: ExprKind::Scalar(truth), ty: Type::Bool, span }.into());
        }
        let ty = self.meeting_type(&[&left, &right])?;
        let is_equality = matches!(comparison, Comparison::Equal | Comparison::NotEqual);
        let has_equality = ty.is_scalar() || ty.is_byte_string();
        if !has_equality || !is_equality && (ty == Type::Bool || ty.is_byte_string()) {
            let help = match has_equality {
                true => "it can only be compared with `==` and `!=`",
                false => "compare its parts, or compare `abi.encode(…)` of each",
            };
            let error = self.does_not_apply(Operator::Compare(comparison), op_span, &ty);
            return self.fail(error.help(help));
        }
        let left = self.coerce(left, &ty);
        let right = self.coerce(right, &ty)?;
        Some(
            Expr {
                kind: ExprKind::Compare(comparison, Box::new([left?, right])),
                ty: Type::Bool,
                span,
            }
            .into(),
        )
    }

    fn binary(
        &mut self,
        mut left: Typing,
        op: BinaryOp,
        op_span: Span,
        right: Typing,
    ) -> Option<Typing> {
        let span = left.span.to(right.span);
        if let (TypingKind::Text(text), TypingKind::Text(more), BinaryOp::Add) =
            (&mut left.kind, &right.kind, op)
        {
            text.extend(more);
            return Some(Typing { span, ..left });
        }
        // What wraps needs a width, so it waits for its context even between literals.
        if let (TypingKind::Number(a), TypingKind::Number(b), false) =
            (&left.kind, &right.kind, op.wraps())
        {
            return match exact(op, &a.value, &b.value) {
                Ok(value) => {
                    let hex_bytes =
                        a.hex_bytes.filter(|_| op.is_bitwise() && a.hex_bytes == b.hex_bytes);
                    Some(Typing { kind: TypingKind::Number(Number { value, hex_bytes }), span })
                }
                Err(why) => self.fail(Diagnostic::error(span, why)),
            };
        }
        let is_text =
            matches!(left.kind, TypingKind::Text(_)) || matches!(right.kind, TypingKind::Text(_));
        let left = match (left.ty(), right.ty()) {
            (Some(_), _) => self.settle_single(left)?,
            (None, Some(ty)) if !op.takes_count() && (!is_text || ty.is_byte_string()) => {
                self.coerce_operand(left, &ty.clone())?
            }
            (None, _) if is_text || is_choice_of_texts(&left) => self.settle_single(left)?,
            (None, _) => {
                let (first, mut links) = match left.kind {
                    TypingKind::Chain(first, links) => (first, links),
                    _ => (Box::new(left), Vec::new()),
                };
                links.push((op, op_span, right));
                return Some(Typing { kind: TypingKind::Chain(first, links), span });
            }
        };
        self.extend_chain(left, op, op_span, right).map(Typing::from)
    }

    /// `left op right`. If `left` is a chain already, the chain gets longer and the tree no deeper.
    pub fn extend_chain(
        &mut self,
        left: Expr,
        op: BinaryOp,
        op_span: Span,
        right: Typing,
    ) -> Option<Expr> {
        let span = left.span.to(right.span);
        let link = self.link(&left.ty, left.span, op, op_span, right)?;
        let ty = link.ty.clone();
        let kind = match left.kind {
            ExprKind::Concat(mut parts) => {
                parts.push(link.operand);
                ExprKind::Concat(parts)
            }
            _ if ty.is_byte_string() => ExprKind::Concat(vec![left, link.operand]),
            ExprKind::Chain(first, mut links) => {
                links.push(link);
                ExprKind::Chain(first, links)
            }
            _ => ExprKind::Chain(Box::new(left), vec![link]),
        };
        Some(Expr { kind, ty, span })
    }

    /// An operator and its right operand, for a left operand of type `left`.
    pub fn link(
        &mut self,
        left: &Type,
        left_span: Span,
        op: BinaryOp,
        op_span: Span,
        right: Typing,
    ) -> Option<Link> {
        let applies = match left {
            Type::Int(_) => true,
            Type::FixedBytes(_) => op.is_bitwise(),
            Type::Bytes | Type::String => op == BinaryOp::Add,
            _ => false,
        };
        if !applies {
            let error = self.does_not_apply(Operator::Binary(op), op_span, left);
            return self.fail(match left {
                Type::Bool if op.is_bitwise() => error.help("on `bool`, write `&&`, `||` or `!=`"),
                Type::FixedBytes(count) => error.help(format!(
                    "convert it to a number first, with `u{}(…)`",
                    8 * u16::from(*count)
                )),
                Type::Enum(_) => error.help("convert it to a number first, with `u8(…)`"),
                _ => error,
            });
        }
        if op.takes_count() {
            return Some(Link { op, operand: self.count(right)?, ty: left.clone() });
        }
        let ty = match right.ty() {
            Some(ty) if widens(left, ty) => ty.clone(),
            Some(_) if !left.is_byte_string() => {
                let placeholder = Expr { kind: ExprKind::Zero, ty: left.clone(), span: left_span };
                self.meeting_type(&[&placeholder.into(), &right])?
            }
            _ => left.clone(),
        };
        Some(Link { op, operand: self.coerce_operand(right, &ty)?, ty })
    }

    /// An exponent, or the count of a shift.
    fn count(&mut self, count: Typing) -> Option<Expr> {
        match count.ty() {
            Some(Type::Int(int)) if int.is_signed => {
                let message = format!(
                    "an exponent or a shift is unsigned, but this is {}",
                    self.quote(&Type::Int(*int))
                );
                self.fail(
                    Diagnostic::error(count.span, message)
                        .help(format!("write `u{}(…)`", int.bits)),
                )
            }
            Some(Type::Int(_)) => self.settle(count),
            _ => self.unsigned_literal(count),
        }
    }

    /// A count or an index that has no type. It is a `u64` if it can be, since that is the cheapest.
    pub fn unsigned_literal(&mut self, typing: Typing) -> Option<Expr> {
        let is_small = matches!(&typing.kind, TypingKind::Number(number) if u64::try_from(&number.value).is_ok());
        self.coerce(typing, &if is_small { Type::U64 } else { Type::U256 })
    }

    fn does_not_apply(&self, operator: Operator, span: Span, ty: &Type) -> Diagnostic {
        Diagnostic::error(
            span,
            format!("{} does not apply to {}", code(operator.spelling()), self.quote(ty)),
        )
    }

    pub fn conditional(
        &mut self,
        arms: &'a [(ast::Expr<'a>, ast::Expr<'a>)],
        otherwise: &'a ast::Expr<'a>,
        span: Span,
    ) -> Option<Typing> {
        let arms = super::check_all(arms, |(test, value)| {
            let test = self.expect(test, &Type::Bool);
            let value = self.maybe(|checker| checker.expression(value));
            test.zip(value)
        });
        let otherwise = self.maybe(|checker| checker.expression(otherwise));
        let (arms, otherwise) = arms.zip(otherwise)?;
        let values: Vec<&Typing> =
            arms.iter().map(|(_, value)| value).chain([&otherwise]).collect();
        let ty = match values.iter().any(|value| value.ty().is_some()) {
            true => Some(self.meeting_type(&values)?),
            false => None,
        };
        let choice = Typing { kind: TypingKind::Choice(arms, Box::new(otherwise)), span };
        match ty {
            Some(ty) => self.coerce(choice, &ty).map(Typing::from),
            None => Some(choice),
        }
    }
}

fn is_choice_of_texts(typing: &Typing) -> bool {
    match &typing.kind {
        TypingKind::Choice(arms, _) => is_choice_of_texts(&arms[0].1),
        kind => matches!(kind, TypingKind::Text(_)),
    }
}
