//! Operators: built in on scalars, and calls of a routine on any other type.

use ct_source::parse::Link;
use ct_source::text::{code, count};
use ct_source::{Diagnostic, Span};

use super::Checker;
use super::call::Argument;
use crate::ast;
use crate::operator::{Binary, Unary};
use crate::program::*;
use crate::scalar::Scalar;
use crate::types::TypeId;

type Links<'t, 'a> = &'t [Link<Binary, ast::Expression<'a>>];

impl<'a> Checker<'a, '_> {
    pub(super) fn unary(
        &mut self,
        operator: Unary,
        operand: &ast::Expression<'a>,
        span: Span,
    ) -> Expression {
        let operand = self.argument(operand);
        let ty = operand.value.ty();
        if self.types.scalar(ty).is_some_and(|scalar| scalar.has_unary(operator)) {
            return operand.value.then(Step::Unary(operator), ty, span);
        }
        match self.operator_routine(ty, operator.spelling(), operator.routine(), span) {
            Some(id) => self.call(id, Some(ty), vec![operand], span),
            None => Expression::unknown(span),
        }
    }

    pub(super) fn chain(
        &mut self,
        first: &ast::Expression<'a>,
        links: Links<'_, 'a>,
    ) -> Expression {
        let mut left = self.argument(first);
        self.check_template(&left.value, links);
        for &Link { operator, span, ref operand } in links {
            let Argument { value, span: so_far } = left;
            left = Argument { value: self.require_value(value, so_far), span: so_far };
            let right = self.argument(operand);
            left = Argument {
                value: self.binary(left, operator, span, right),
                span: so_far.to(operand.span),
            };
        }
        left.value
    }

    /// The type that an operator gives on `ty`, if it needs no routine there.
    pub(super) fn built_in(&self, operator: Binary, ty: TypeId) -> Option<TypeId> {
        let applies = match self.types.scalar(ty) {
            Some(scalar) => scalar.has_binary(operator),
            None if self.types.items(ty).is_some() => operator.is_comparison(),
            None => matches!(operator, Binary::Identical | Binary::NotIdentical),
        };
        applies.then_some(if operator.is_comparison() { TypeId::LOGICAL } else { ty })
    }

    fn binary(
        &mut self,
        left: Argument,
        operator: Binary,
        span: Span,
        right: Argument,
    ) -> Expression {
        let ty = left.value.ty();
        if let Some(result) = self.built_in(operator, ty) {
            if right.value.ty() == ty {
                return left.value.then(Step::Binary(operator, right.value), result, span);
            }
            self.report_operands(&left, operator, span, &right);
            return Expression::unknown(span);
        }
        let Some(id) = self.operator_routine(ty, operator.spelling(), operator.routine(), span)
        else {
            return Expression::unknown(span);
        };
        let result = self.call(id, Some(ty), vec![left, right], span);
        if !operator.inverts_its_routine() {
            return result;
        }
        let what = format!(
            "for `{}`, the result of {}",
            operator.spelling(),
            code(&self.routine_name(id))
        );
        if let Some(error) = self.mismatch(result.ty(), TypeId::LOGICAL, span, &what) {
            self.report(error);
        }
        result.then(Step::Unary(Unary::Not), TypeId::LOGICAL, span)
    }

    fn report_operands(&mut self, left: &Argument, operator: Binary, span: Span, right: &Argument) {
        let types = [left.value.ty(), right.value.ty()];
        if types.contains(&TypeId::UNKNOWN) {
            return;
        }
        let ([first, second], spelling) =
            (types.map(|ty| self.types.shown(ty)), operator.spelling());
        let message =
            format!("`{spelling}` needs operands of one type, but has {first} and {second}");
        let error =
            Diagnostic::error(span, message).related(left.span, first).related(right.span, second);
        let is_literal = |operand: &Argument| {
            matches!(operand.value.first.kind, InitialValue::Number(_))
                && operand.value.steps.is_empty()
        };
        let is_real = self.types.scalar(types[1]).is_some_and(Scalar::is_real);
        self.report(match is_literal(left) && (is_real || !is_literal(right)) {
            true => self.offer_conversion(error, left, types[1]),
            false => self.offer_conversion(error, right, types[0]),
        });
    }

    /// The routine behind an operator that is not built in. `None` means an error was reported.
    fn operator_routine(
        &mut self,
        ty: TypeId,
        spelling: &str,
        name: Option<&str>,
        span: Span,
    ) -> Option<RoutineId> {
        let name = name.filter(|_| self.types.scalar(ty).is_none());
        let found =
            name.zip(self.types.head(ty)).and_then(|(name, head)| self.find_routine(head, name));
        if found.is_none() && ty != TypeId::UNKNOWN {
            let error = Diagnostic::error(
                span,
                format!("{} has no operator `{spelling}`", self.types.shown(ty)),
            );
            let needed = name.map(|name| code(&format!("{name}@{}", self.types.name(ty))));
            self.report(match (needed, spelling) {
                (Some(_), "=" | "!=") if self.types.head(ty).is_none() => {
                    error.help(format!("`{spelling}=` compares identity"))
                }
                (Some(needed), "=" | "!=") => error.help(format!(
                    "write a routine {needed}, or compare identity with `{spelling}=`"
                )),
                (Some(needed), _) => {
                    self.explain_opaque(error.help(format!("write a routine {needed}")), ty)
                }
                (None, "&&" | "||" | "!") => error.help("it works on `Logical`"),
                (None, _) => error,
            });
        }
        found
    }

    /// In `form@("…") % a % b / c`, there must be as many values as the template has fields.
    fn check_template(&mut self, first: &Expression, links: Links) {
        let (InitialValue::Text(template), [Node { kind: Step::Call(instance, _), .. }]) =
            (&first.first.kind, &first.steps[..])
        else {
            return;
        };
        let form = self
            .types
            .head(self.string)
            .and_then(|string| self.routine_names.get((string, "form"), true));
        let leading = links.iter().take_while(|link| link.operator == Binary::Remainder).count();
        let is_closed = links.get(leading).is_some_and(|link| link.operator == Binary::Divide);
        let values = leading + usize::from(is_closed);
        let FieldCount { closed, has_open } = FieldCount::of(template);
        // An open field that gets no value is plain text, as in `"%d% is 50% more"`.
        let fields = closed + usize::from(has_open && (values > closed || !is_closed));
        let is_wrong = if is_closed { values != fields } else { values > 0 && values >= fields };
        if form != Some(instance.routine) || !is_wrong {
            return;
        }
        let last = &links[values - 1];
        self.report(if values == fields {
            Diagnostic::error(last.span, "the last value of a template follows `/`, not `%`")
                .fix(last.span, "/")
        } else {
            let message = format!(
                "this template has {}, but is given {}",
                count(fields, "field"),
                count(values, "value")
            );
            Diagnostic::error(first.first.span, message)
                .related(last.operand.span, "the last value")
                .help("a field is like `%d%`, and `%%` is a percent sign")
        });
    }
}

/// Percent signs pair up from the left, and a pair with letters between is a field.
struct FieldCount {
    closed: usize,
    /// Whether a last sign is left over, with letters after it.
    has_open: bool,
}

impl FieldCount {
    fn of(template: &[u32]) -> Self {
        let mut closed = 0;
        // How many letters the field in hand has, if there is one.
        let mut letters = None;
        for &code in template {
            letters = match (letters, code == u32::from('%')) {
                (None, false) => None,
                (None, true) => Some(0),
                (Some(count), false) => Some(count + 1),
                (Some(count), true) => {
                    closed += usize::from(count > 0);
                    None
                }
            };
        }
        Self { closed, has_open: letters.is_some_and(|count| count > 0) }
    }
}
