//! The getter of a public constant, which the checker writes as ordinary statements.
//!
//! For `public const ROWS: Row[]`, where a `Row` has `id`, `cells: u8[]` and `name`, they are:
//!
//! ```text
//! let whole = ROWS;
//! require(index < whole.length);
//! return (whole[index].id, whole[index].name);
//! ```

use ct_source::Span;
use ct_source::parse::Name;

use super::Checker;
use super::names::{Entry, Meaning};
use crate::program::{
    Body, Comparison, Expr, ExprKind, Failure, FunctionId, Local, LocalId, Place, Root, Statement,
    StatementKind, Step,
};
use crate::types::Type;

impl Checker<'_> {
    pub fn make_constant_getter(&mut self, id: FunctionId, name: Name) {
        let Some(&Entry { meaning: Meaning::Constant(constant), .. }) = self.entry(name.text)
        else {
            return;
        };
        let Some(value) = self.constant_value(constant, name.span) else { return };
        let kinds = match value.ty.is_aggregate() {
            true => self.return_parts(id, value),
            false => vec![StatementKind::Return(Some(value))],
        };
        let statements = kinds.into_iter().map(|kind| Statement { kind, span: name.span });
        self.program.functions[id].body = Body::Statements(statements.collect());
    }

    fn return_parts(&mut self, getter: FunctionId, value: Expr) -> Vec<StatementKind> {
        let span = value.span;
        let mut ty = value.ty.clone();
        let local = Local { name: "whole".into(), ty: ty.clone(), changed_depth: 0 };
        let whole = self.program.functions[getter].locals.push(local);
        let mut statements = vec![StatementKind::Declare(vec![Some(whole)], value)];
        let mut depth = 0;
        while let Some(element) = ty.element().cloned() {
            let array = read(indexed(whole, depth, span), &ty, span);
            let length = Expr { kind: ExprKind::Length(Box::new(array)), ty: Type::U256, span };
            let kind = ExprKind::Compare(Comparison::Less, Box::new([index(depth, span), length]));
            let is_in_range = Expr { kind, ty: Type::Bool, span };
            statements.push(StatementKind::Require(is_in_range, Failure::NoData));
            ty = element;
            depth += 1;
        }
        let result = match ty {
            Type::Struct(_) => self.members_for_getter(|| indexed(whole, depth, span), &ty, span),
            _ => read(indexed(whole, depth, span), &ty, span),
        };
        statements.push(StatementKind::Return(Some(result)));
        statements
    }

    /// The members of the struct at `place` that are no arrays.
    fn members_for_getter(&self, place: impl Fn() -> Place, ty: &Type, span: Span) -> Expr {
        let mut members = Vec::new();
        for (position, member) in self.program.members(ty).iter().enumerate() {
            if member.ty.element().is_none() {
                let mut part = place();
                part.steps.push(Step::Member(position));
                members.push(read(part, &member.ty, span));
            }
        }
        if members.len() == 1 {
            return members.remove(0);
        }
        let ty = Type::Tuple(members.iter().map(|member| member.ty.clone()).collect());
        Expr { kind: ExprKind::Tuple(members), ty, span }
    }
}

/// `whole`, indexed by the first `depth` parameters.
fn indexed(whole: LocalId, depth: usize, span: Span) -> Place {
    let steps = (0..depth).map(|position| Step::Index(index(position, span))).collect();
    Place { root: Root::Local(whole), steps }
}

/// The getter's parameter at this position.
fn index(position: usize, span: Span) -> Expr {
    let place = Place { root: Root::Local(LocalId::new(position)), steps: Vec::new() };
    read(place, &Type::U256, span)
}

fn read(place: Place, ty: &Type, span: Span) -> Expr {
    Expr { kind: ExprKind::Read(place), ty: ty.clone(), span }
}
