//! Constants. Each is worked out when it is first needed, so they may come in any order.

use ct_source::limits::NESTING;
use ct_source::text::code;
use ct_source::{Diagnostic, Span};

use super::evaluate::{Known, OVERFLOW, evaluate};
use super::signatures::public_word;
use super::{Checker, Source, is_unknown};
use crate::ast::{self, Item, ItemKind};
use crate::program::Expr;
use crate::types::Type;

index_vec::define_index_type! { pub struct ConstantId = u32; }

pub(super) struct Constant<'a> {
    pub item: &'a Item<'a>,
    source: Source<'a>,
    ty: Progress<Type>,
    value: Progress<Known>,
}

#[derive(Clone)]
enum Progress<T> {
    NotStarted,
    Started,
    /// `None` if there was an error.
    Done(Option<T>),
}

impl<'a> Constant<'a> {
    pub fn new(source: Source<'a>) -> Self {
        Self { item: source.item, source, ty: Progress::NotStarted, value: Progress::NotStarted }
    }

    fn parts(&self) -> (&'a ast::TypeExpr<'a>, &'a ast::Expr<'a>) {
        let ItemKind::Const(ty, value) = &self.item.kind else { unreachable!("it is a constant") };
        (ty, value)
    }
}

impl<'a> Checker<'a> {
    pub fn constant_type(&mut self, id: ConstantId) -> Type {
        if let Progress::NotStarted = self.constants[id].ty {
            self.constants[id].ty = Progress::Started;
            let source = self.constants[id].source;
            let written = self.constants[id].parts().0;
            let ty = self.within_declaration(source, |checker| checker.value_type(written));
            if let Some(ty) = &ty {
                let detail = format!(
                    "{}const {}: {}",
                    public_word(source),
                    source.item.name.text,
                    self.program.type_name(ty)
                );
                self.symbols.describe(source.symbol, detail);
            }
            self.constants[id].ty = Progress::Done(ty);
        }
        match &self.constants[id].ty {
            Progress::Done(Some(ty)) => ty.clone(),
            _ => Type::nothing(),
        }
    }

    /// The value of a constant, as an expression that stands at `span`.
    pub fn constant_value(&mut self, id: ConstantId, span: Span) -> Option<Expr> {
        let constant = &self.constants[id];
        let name = constant.item.name.text;
        if matches!(constant.value, Progress::Started) || matches!(constant.ty, Progress::Started) {
            return self.fail(Diagnostic::error(
                span,
                format!("{} is defined in terms of itself", code(name)),
            ));
        }
        if matches!(constant.value, Progress::NotStarted) && self.depth > NESTING {
            let error =
                Diagnostic::error(span, "too many constants are waiting for one that comes later");
            return self.fail(error.help(format!("define {} further up", code(name))));
        }
        let ty = self.constant_type(id);
        self.check_is_measured(&ty, span)?;
        if let Progress::NotStarted = self.constants[id].value {
            self.constants[id].value = Progress::Started;
            let written = self.constants[id].parts().1;
            let value = match is_unknown(&ty) {
                true => None,
                false => self.within_declaration(self.constants[id].source, |checker| {
                    checker.known_value(written, &ty)
                }),
            };
            self.constants[id].value = Progress::Done(value);
        }
        let Progress::Done(Some(value)) = &self.constants[id].value else { return None };
        Some(value.to_expression(&self.program, &ty, span))
    }

    /// Checks an expression that the compiler must work out, and gives its value.
    pub fn constant_expression(&mut self, written: &'a ast::Expr<'a>, ty: &Type) -> Option<Expr> {
        Some(self.known_value(written, ty)?.to_expression(&self.program, ty, written.span))
    }

    fn known_value(&mut self, written: &'a ast::Expr<'a>, ty: &Type) -> Option<Known> {
        let expression = self.expect(written, ty)?;
        match evaluate(&self.program, &expression) {
            Ok(value) => Some(value),
            Err((span, OVERFLOW)) => self.fail(Diagnostic::error(span, OVERFLOW).help(
                "an operation has the type of its operands, so widen one first, as in `u256(…)`",
            )),
            Err((span, why)) => self.fail(Diagnostic::error(span, why)),
        }
    }

    /// Runs `check` with names as they are at a declaration, in the middle of checking something else.
    fn within_declaration<T>(&mut self, source: Source, check: impl FnOnce(&mut Self) -> T) -> T {
        let interrupted = std::mem::take(&mut self.body);
        self.enter_declaration(source);
        self.depth += 1;
        let result = check(self);
        self.depth -= 1;
        self.body = interrupted;
        result
    }
}
