//! `switch` and its labels.

use std::collections::BTreeMap;

use ct_source::text::{code, joined};
use ct_source::{Diagnostic, Span};

use super::Checker;
use super::offer::NameContext;
use crate::ast::{self, ExpressionKind};
use crate::program::*;
use crate::scalar::Number;
use crate::types::TypeId;

/// How many missing items an error names.
const ITEMS_LISTED: usize = 8;

/// From the value of a label to the number of its case and its place.
type Labels = BTreeMap<i128, (usize, Span)>;

impl<'a> Checker<'a, '_> {
    pub(super) fn switch(&mut self, switch: &ast::Switch<'a>) -> Statement {
        let value = self.value(&switch.value);
        let mut ty = value.ty();
        if ty != TypeId::UNKNOWN && self.types.held_as(ty).is_none_or(|scalar| scalar.is_real()) {
            let found = self.types.shown(ty);
            let message = format!("`switch` takes an item, an integer or a character, not {found}");
            let variant = self.types.fields(ty).iter().find_map(|field| field.membership);
            let help = variant.map_or("use `if` and `else_if`".into(), |member| {
                format!(
                    "switch on its selector, `.{}`",
                    self.types.fields(ty)[member.selector].name
                )
            });
            self.report(Diagnostic::error(switch.value.span, message).help(help));
            ty = TypeId::UNKNOWN;
        }
        let (mut labels, mut cases) = (Labels::new(), Vec::new());
        for (number, case) in switch.cases.iter().enumerate() {
            for label in case.labels.iter().filter(|_| ty != TypeId::UNKNOWN) {
                if let Some(Number::Whole(value)) = self.label(label, ty)
                    && let Some((_, first)) = labels.insert(value, (number, label.span))
                {
                    let error = Diagnostic::error(label.span, "this value has a `case` already");
                    self.report(error.related(first, "here"));
                }
            }
            cases.push(self.block(&case.body));
        }
        if let Some(span) = switch.all_cases_required.filter(|_| ty != TypeId::UNKNOWN) {
            self.require_all_cases(
                ty,
                &labels,
                span,
                switch.default.as_ref().map(|default| default.0),
            );
        }
        let default = switch.default.as_ref().map_or(Vec::new(), |(_, body)| self.block(body));
        let labels = labels.into_iter().map(|(value, (case, _))| (value, case)).collect();
        Statement::Switch { value, labels, cases, default }
    }

    fn label(&mut self, label: &ast::Expression<'a>, ty: TypeId) -> Option<Number> {
        if let ExpressionKind::Variable(name) = label.kind
            && self.types.items(ty).is_some()
        {
            self.offer(name, NameContext::ItemOf(ty));
        }
        let (ExpressionKind::Variable(name), Some(items)) = (&label.kind, self.types.items(ty))
        else {
            let value = self.value_of_type(label, ty, "a label of this `switch`");
            return if value.ty() == ty { self.evaluate(&value) } else { None };
        };
        let found =
            self.object_names.get((self.types.head(ty)?, name.text), self.context.is_supplied);
        if let Some(&Object { kind: ObjectKind::Constant(value), ty: own, symbol, .. }) =
            found.map(|id| &self.objects[id])
            && own == ty
        {
            self.refer(name.span, symbol);
            return value;
        }
        let message = format!("{} has no item {}", self.types.shown(ty), code(name.text));
        let error =
            || Diagnostic::error(name.span, message).suggest(name.text, items.iter().copied());
        self.diagnostics.push_with(error);
        None
    }

    fn require_all_cases(
        &mut self,
        ty: TypeId,
        labels: &Labels,
        span: Span,
        default: Option<Span>,
    ) {
        let shown = self.types.shown(ty);
        let Some(items) = self.types.items(ty) else {
            let message = format!("`all_cases_required` is for an enumeration, not {shown}");
            return self.report(Diagnostic::error(span, message).help("write a `default`"));
        };
        let absent = (0..).zip(items).filter(|(number, _)| !labels.contains_key(number));
        let mut missing: Vec<_> = absent.take(ITEMS_LISTED).map(|(_, item)| code(item)).collect();
        let more = items.len() - labels.len() - missing.len();
        missing.extend((more > 0).then(|| format!("and {more} more")));
        if !missing.is_empty() {
            let message = format!("this `switch` on {shown} has no `case` for {}", joined(missing));
            self.report(Diagnostic::error(span, message));
        } else if let Some(default) = default {
            let warning = Diagnostic::warning(default, "this `default` never runs");
            self.report(warning.related(span, "every item has a `case`"));
        }
    }
}
