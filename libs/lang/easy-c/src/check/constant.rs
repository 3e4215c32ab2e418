//! The values of constants and of `case` labels.

use ct_source::Diagnostic;

use super::Checker;
use super::member::Constant;
use crate::graph;
use crate::operator::Binary;
use crate::program::*;
use crate::scalar::Number;
use crate::types::TypeId;

impl<'a> Checker<'a, '_> {
    /// Evaluates each after those that it uses.
    pub(super) fn evaluate_constants(&mut self, constants: &[Constant<'_, 'a>]) {
        let (mut checked, mut edges) = (Vec::new(), Vec::new());
        for &Constant { id, value, is_supplied } in constants {
            self.enter(is_supplied, Vec::new());
            let ty = self.objects[id].ty;
            if self.types.held_as(ty).is_some() {
                let expression = self.value_of_type(value, ty, "this constant");
                visit_objects(&expression, &mut |used| edges.push((id.index(), used.index())));
                checked.push((id, expression, value.span));
            } else if ty != TypeId::UNKNOWN {
                let message =
                    format!("a constant is a scalar, but this is {}", self.types.shown(ty));
                let help = "make it a `global`, or a routine that returns the value";
                self.report(Diagnostic::error(value.span, message).help(help));
            }
        }
        let component = graph::components(self.objects.len(), edges.iter().copied());
        let mut is_unreported_cycle = vec![false; component.len()];
        for (user, used) in edges {
            is_unreported_cycle[component[user]] |= component[user] == component[used];
        }
        checked.sort_by_key(|(id, ..)| component[id.index()]);
        for (id, expression, span) in checked {
            if std::mem::take(&mut is_unreported_cycle[component[id.index()]]) {
                let Object { name, owner, .. } = self.objects[id];
                let message = format!("the value of `{name}@{owner}` depends on itself");
                self.report(Diagnostic::error(span, message));
            }
            self.objects[id].kind = ObjectKind::Constant(self.evaluate(&expression));
        }
    }

    /// `None` means that an error has been reported.
    pub(super) fn evaluate(&mut self, expression: &Expression) -> Option<Number> {
        let Expression { first, steps } = expression;
        let not_constant = |span| {
            Diagnostic::error(span, "this is not known before the program runs")
                .help("use only scalar literals, items, constants and operators")
        };
        if expression.ty() == TypeId::UNKNOWN {
            return None;
        }
        let mut ty = first.ty;
        let mut value = match (&first.kind, self.types.held_as(ty)) {
            (InitialValue::Number(number), _) => *number,
            (InitialValue::Null, Some(scalar)) => scalar.zero(),
            (&InitialValue::Object(id), _)
                if let ObjectKind::Constant(value) = self.objects[id].kind =>
            {
                value?
            }
            _ => {
                self.report(not_constant(first.span));
                return None;
            }
        };
        for Node { kind, ty: result, span } in steps {
            let scalar = self.types.held_as(std::mem::replace(&mut ty, *result))?;
            value = match kind {
                Step::Unary(operator) => scalar.unary(*operator, value),
                Step::Binary(Binary::AndThen, _) if value == scalar.zero() => value,
                Step::Binary(Binary::OrElse, _) if value != scalar.zero() => value,
                Step::Binary(operator, operand) => {
                    let result = scalar.binary(*operator, value, self.evaluate(operand)?);
                    if result.is_none() {
                        self.report(Diagnostic::error(*span, "this constant divides by zero"));
                    }
                    result?
                }
                _ => {
                    self.report(not_constant(*span));
                    return None;
                }
            };
        }
        Some(value)
    }
}

fn visit_objects(expression: &Expression, visit: &mut impl FnMut(ObjectId)) {
    if let InitialValue::Object(id) = expression.first.kind {
        visit(id);
    }
    for step in &expression.steps {
        if let Step::Binary(_, operand) = &step.kind {
            visit_objects(operand, visit);
        }
    }
}
