//! The statements that hold blocks: `if`, `switch` and the loops.

use ct_ir::U256;
use ct_source::parse::Name;
use ct_source::text::{code, joined};
use ct_source::{Diagnostic, Span};
use rustc_hash::FxHashMap;

use super::Flow;
use crate::ast::{self, StatementKind as Written};
use crate::check::effects::Action;
use crate::check::names::LocalKind;
use crate::check::{Checker, check_all, is_unknown};
use crate::program::{Block, BodyEffects, Case, Expr, ExprKind, LocalId, StatementKind};
use crate::types::Type;

/// How many missing items an error names.
const MOST_LISTED: usize = 8;

/// The blocks of which a run takes one, as they are checked.
struct Alternatives {
    actions: Vec<Vec<Action>>,
    flow: Flow,
}

impl Alternatives {
    fn new() -> Self {
        Self { actions: Vec::new(), flow: Flow::Stops }
    }

    fn add_empty(&mut self) {
        self.actions.push(Vec::new());
        self.flow = Flow::Continues;
    }
}

impl<'a> Checker<'a> {
    fn alternative(&mut self, body: &'a ast::Block<'a>, alternatives: &mut Alternatives) -> Block {
        let ((block, flow), actions) = self.apart(|checker| checker.block(body));
        alternatives.actions.push(actions);
        if flow == Flow::Continues {
            alternatives.flow = Flow::Continues;
        }
        block
    }

    pub(super) fn if_statement(
        &mut self,
        arms: &'a [(ast::Expr<'a>, ast::Block<'a>)],
        otherwise: Option<&'a ast::Block<'a>>,
    ) -> (Option<StatementKind>, Flow) {
        let mut alternatives = Alternatives::new();
        let arms = check_all(arms, |(test, body)| {
            let test = self.expect(test, &Type::Bool);
            let body = self.alternative(body, &mut alternatives);
            Some((test?, body))
        });
        let otherwise = match otherwise {
            Some(body) => self.alternative(body, &mut alternatives),
            None => {
                alternatives.add_empty();
                Vec::new()
            }
        };
        self.body.actions.push(Action::OneOf(alternatives.actions));
        (arms.map(|arms| StatementKind::If(arms, otherwise)), alternatives.flow)
    }

    pub(super) fn while_loop(
        &mut self,
        test: &'a ast::Expr<'a>,
        body: &'a ast::Block<'a>,
    ) -> (Option<StatementKind>, Flow) {
        let (test, mut actions) = self.apart(|checker| checker.expect(test, &Type::Bool));
        let ((body, has_break), actions_of_body) = self.apart(|checker| checker.loop_body(body));
        actions.push(Action::OneOf(vec![actions_of_body, vec![Action::Breaks]]));
        self.body.actions.push(Action::Repeats(actions));
        let is_endless =
            matches!(test, Some(Expr { kind: ExprKind::Scalar(U256::ONE), .. })) && !has_break;
        (
            test.map(|test| StatementKind::While(test, body)),
            if is_endless { Flow::Stops } else { Flow::Continues },
        )
    }

    /// The block, and whether a `break` leaves it.
    fn loop_body(&mut self, body: &'a ast::Block<'a>) -> (Block, bool) {
        self.body.loops.push(false);
        let (block, _) = self.block(body);
        (block, self.body.loops.pop() == Some(true))
    }

    pub(super) fn loop_exit(&mut self, written: &ast::Statement) -> Option<StatementKind> {
        let is_break = matches!(written.kind, Written::Break);
        let Some(has_break) = self.body.loops.last_mut() else {
            let error = Diagnostic::error(written.span, "this is not inside a loop");
            return self.fail(if is_break {
                error.help("a case of a `switch` ends by itself")
            } else {
                error
            });
        };
        *has_break |= is_break;
        self.body.actions.push(if is_break { Action::Breaks } else { Action::Continues });
        Some(if is_break { StatementKind::Break } else { StatementKind::Continue })
    }

    pub(super) fn for_loop(
        &mut self,
        name: Name<'a>,
        first: &'a ast::Expr<'a>,
        end: Option<&'a ast::Expr<'a>>,
        body: &'a ast::Block<'a>,
    ) -> Option<StatementKind> {
        if let Some(end) = end {
            let range = self.range(first, end);
            let ty = range.as_ref().map(|(from, _)| from.ty.clone());
            let (local, body) = self.body_with_variable(name, ty, body);
            return range.map(|(from, to)| StatementKind::ForRange { local, from, to, body });
        }
        let items = self.single_value(first);
        let element = items.as_ref().and_then(|items| self.element_type(items));
        let first_call = self.body.callees.len();
        let change_count = self.body.change_count;
        let (local, body) = self.body_with_variable(name, element, body);
        let effects = BodyEffects {
            changes_state: self.body.change_count > change_count,
            calls: first_call..self.body.callees.len(),
        };
        Some(StatementKind::ForEach { local, items: items?, body, effects })
    }

    fn range(&mut self, from: &'a ast::Expr<'a>, to: &'a ast::Expr<'a>) -> Option<(Expr, Expr)> {
        let span = from.span.to(to.span);
        let from = self.expression(from);
        let (from, to) = from.zip(self.expression(to))?;
        let ty = self.meeting_type(&[&from, &to])?;
        if !matches!(ty, Type::Int(_)) {
            return self.fail(Diagnostic::error(
                span,
                format!("a range is of integers, not of {}", self.quote(&ty)),
            ));
        }
        self.coerce(from, &ty).zip(self.coerce(to, &ty))
    }

    fn element_type(&mut self, items: &Expr) -> Option<Type> {
        match items.ty.element() {
            Some(element) => Some(element.clone()),
            None if items.ty.is_byte_string() => Some(Type::U8),
            None => {
                let error = Diagnostic::error(
                    items.span,
                    format!("a loop cannot walk {}", self.quote(&items.ty)),
                );
                self.fail(error.help("it walks an array, or counts through a range such as `0..n`"))
            }
        }
    }

    fn body_with_variable(
        &mut self,
        name: Name<'a>,
        ty: Option<Type>,
        body: &'a ast::Block<'a>,
    ) -> (LocalId, Block) {
        self.in_scope(|checker| {
            let local = checker.declare_local(
                name,
                ty.unwrap_or_else(Type::nothing),
                LocalKind::LoopVariable,
                body.end,
            );
            let ((block, _), actions) = checker.apart(|checker| checker.loop_body(body));
            checker.body.actions.push(Action::Repeats(actions));
            (local.expect("a loop always has its variable"), block)
        })
    }

    pub(super) fn switch(
        &mut self,
        subject: &'a ast::Expr<'a>,
        written: &'a [(Vec<ast::Expr<'a>>, ast::Block<'a>)],
        otherwise: Option<&'a ast::Block<'a>>,
        span: Span,
    ) -> (Option<StatementKind>, Flow) {
        let subject = self.single_value(subject).and_then(|it| self.subject_of_switch(it));
        let ty = subject.as_ref().map_or_else(Type::nothing, |subject| subject.ty.clone());
        let mut alternatives = Alternatives::new();
        let mut firsts = FxHashMap::default();
        let cases = check_all(written, |(labels, body)| {
            let values = check_all(labels, |label| self.case_value(label, &ty, &mut firsts));
            let body = self.alternative(body, &mut alternatives);
            Some(Case { values: values?, body })
        });
        let otherwise = otherwise.map(|body| self.alternative(body, &mut alternatives));
        if otherwise.is_none() && cases.is_some() && !is_unknown(&ty) {
            let head = subject.as_ref().map_or(span, |subject| span.before().to(subject.span));
            self.check_coverage(&ty, &firsts, head);
        }
        self.body.actions.push(Action::OneOf(alternatives.actions));
        (
            subject.zip(cases).map(|(subject, cases)| StatementKind::Switch {
                subject,
                cases,
                otherwise,
            }),
            alternatives.flow,
        )
    }

    fn subject_of_switch(&mut self, subject: Expr) -> Option<Expr> {
        if matches!(subject.ty, Type::Int(_) | Type::Enum(_)) {
            return Some(subject);
        }
        let error = Diagnostic::error(
            subject.span,
            format!("a `switch` takes an integer or an enum, not {}", self.quote(&subject.ty)),
        );
        self.fail(error.help("use `if` and `else if`"))
    }

    fn case_value(
        &mut self,
        label: &'a ast::Expr<'a>,
        ty: &Type,
        firsts: &mut FxHashMap<U256, Span>,
    ) -> Option<U256> {
        if is_unknown(ty) {
            return self.expression(label).and(None);
        }
        let ExprKind::Scalar(value) = self.constant_expression(label, ty)?.kind else {
            return None;
        };
        match firsts.insert(value, label.span) {
            Some(first) => self.fail(
                Diagnostic::error(label.span, "this value has a case already")
                    .related(first, "here"),
            ),
            None => Some(value),
        }
    }

    fn check_coverage(&mut self, ty: &Type, covered: &FxHashMap<U256, Span>, span: Span) {
        let Type::Enum(id) = ty else {
            let error = Diagnostic::error(span, "a `switch` on an integer needs `else:`");
            return self.report(
                error.help("add `else:` for all other values, even if nothing follows it"),
            );
        };
        let declared = &self.program.enums[*id];
        let items = declared.items.iter().enumerate();
        let missing: Vec<String> = items
            .filter(|(number, _)| !covered.contains_key(&U256::from(*number)))
            .map(|(_, item)| format!("{}.{item}", declared.name))
            .collect();
        let Some(first) = missing.first() else { return };
        let more = if missing.len() > MOST_LISTED { " and others" } else { "" };
        let listed = joined(missing.iter().take(MOST_LISTED).map(|item| code(item)));
        let error =
            Diagnostic::error(span, format!("this `switch` has no case for {listed}{more}"));
        self.report(error.help(format!("add `case {first}:`, or `else:`")));
    }
}
