//! Expressions and lvalues.

use ct_ir::{ChainOp, U256};
use ct_source::parse::{Name, word_value};
use ct_source::text::{code, count};
use ct_source::{Diagnostic, Span};

use super::Checker;
use crate::ast::{self, ExpressionKind as Written, Member};
use crate::builtins::Meaning;
use crate::parse::hints;
use crate::program::*;

impl<'a> Checker<'a, '_> {
    /// `None` means that an error was reported.
    pub(super) fn expression(
        &mut self,
        written: &'a ast::Expression<'a>,
    ) -> Option<Expression<'a>> {
        if let Written::Name(name) = written.kind
            && self.constants.contains(name.text)
        {
            return self.expand(name, Self::expression);
        }
        let kind = self.metered(|this| this.expression_kind(written))?;
        Some(self.located(kind, written.span))
    }

    /// Checks all of them, even after one that is at fault.
    pub(super) fn expressions(
        &mut self,
        written: impl IntoIterator<Item = &'a ast::Expression<'a>>,
    ) -> Option<Vec<Expression<'a>>> {
        let checked: Vec<_> = written.into_iter().map(|it| self.expression(it)).collect();
        checked.into_iter().collect()
    }

    pub(super) fn located(&self, kind: ExpressionKind<'a>, span: Span) -> Expression<'a> {
        Expression { kind, span: self.constants.outermost_use().unwrap_or(span) }
    }

    fn expression_kind(&mut self, written: &'a ast::Expression<'a>) -> Option<ExpressionKind<'a>> {
        let span = written.span;
        Some(match &written.kind {
            Written::Literal(number, _) => ExpressionKind::Number(*number),
            Written::Hex(_, text) => match word_value(text) {
                Ok(number) => ExpressionKind::Number(number),
                Err(why) => {
                    let error = Diagnostic::error(span, format!("{} {why}", code(text)));
                    return self.fail(error.help("only the script of `create` can be longer"));
                }
            },
            Written::Name(name) => ExpressionKind::Read(self.whole_variable(*name)?),
            Written::Member(member) => self.member(member, span)?,
            Written::Index(base, index) => self.indexed(base, index)?,
            Written::Not(signs, operand) => {
                ExpressionKind::Not(*signs, self.expression(operand)?.into())
            }
            Written::Power(operands, caret) => {
                self.carets.extend(caret);
                ExpressionKind::Power(self.expressions(operands)?)
            }
            Written::Chain(first, links) => {
                let first = self.expression(first);
                let operands = self.expressions(links.iter().map(|link| &link.operand))?;
                let operations = links.iter().map(|link| link.operator.operation);
                ExpressionKind::Chain(first?.into(), operations.zip(operands).collect())
            }
            Written::Junction(junction, operands) => {
                ExpressionKind::Junction(*junction, self.expressions(operands)?)
            }
            Written::Call(callee, args) => match self.call(*callee, args)? {
                ExpressionKind::Print(_) => {
                    let error = Diagnostic::error(callee.span, "`print` gives no value");
                    return self.fail(error.help("write it as a statement of its own"));
                }
                call => call,
            },
            Written::Code(_) => unreachable!("it is parsed only where it is looked for"),
        })
    }

    /// A member without an index.
    fn member(&mut self, member: &Member, span: Span) -> Option<ExpressionKind<'a>> {
        if member.is_later() || member.meaning == Meaning::Data {
            self.note_later_form(span);
        }
        match member.meaning {
            Meaning::ContextValue(fact) => Some(ExpressionKind::ContextValue(fact.reads)),
            Meaning::Data => Some(ExpressionKind::ContextValue(ChainOp::DataSize)),
            Meaning::Storage => {
                let error = Diagnostic::error(span, format!("`{}` needs a key", member.path()));
                self.fail(error.help(format!("write `{}`", member.usage())))
            }
        }
    }

    fn indexed(
        &mut self,
        base: &'a ast::Expression<'a>,
        index: &'a ast::Expression<'a>,
    ) -> Option<ExpressionKind<'a>> {
        let index = self.expression(index).map(Box::new);
        match self.unfolded(base).kind {
            Written::Name(name) if !self.constants.contains(name.text) => {
                let array = self.array(name)?;
                let index = index?;
                self.warn_if_out_of_range(array, &index);
                Some(ExpressionKind::Read(Lvalue::Element(array, index)))
            }
            Written::Member(member @ Member { meaning: Meaning::Storage | Meaning::Data, .. }) => {
                if member.is_later() {
                    self.note_later_form(base.span);
                }
                Some(match member.meaning {
                    Meaning::Storage => ExpressionKind::Read(Lvalue::Storage(index?)),
                    _ => ExpressionKind::Data(index?),
                })
            }
            _ => self.fail(Diagnostic::error(base.span, "this constant stands for no array")),
        }
    }

    /// What an assignment, `++` or `--` changes.
    pub(super) fn target(&mut self, written: &'a ast::Expression<'a>) -> Option<Lvalue<'a>> {
        match (self.expression(written)?.kind, &written.kind) {
            (ExpressionKind::Read(lvalue), _) => Some(lvalue),
            (ExpressionKind::Data(_), _) => self.fail(hints::read_only_data(written.span)),
            (_, Written::Name(name)) => {
                let error =
                    Diagnostic::error(name.span, format!("{} is a constant", code(name.text)));
                let definition = self.constants.span_of(name.text)?;
                self.fail(
                    error.related(definition, "defined here").help("it cannot be assigned to"),
                )
            }
            _ => self.fail(hints::not_assignable(written)),
        }
    }

    fn whole_variable(&mut self, name: Name) -> Option<Lvalue<'a>> {
        let id = self.resolve_variable(name)?;
        let variable = self.unit.program.variables[id];
        if variable.length.is_some() {
            let error = Diagnostic::error(name.span, format!("{} is an array", code(name.text)));
            let help = format!("name one element, as in {}", code(&format!("{}[0]", name.text)));
            return self.fail(error.related(variable.span, "declared here").help(help));
        }
        Some(Lvalue::Variable(id))
    }

    fn array(&mut self, name: Name) -> Option<VariableId> {
        let id = self.resolve_variable(name)?;
        let variable = self.unit.program.variables[id];
        if variable.length.is_none() {
            let error = Diagnostic::error(name.span, format!("{} is no array", code(name.text)));
            let help = "only an array takes an index, since pointers are not supported";
            return self.fail(error.related(variable.span, "declared here").help(help));
        }
        Some(id)
    }

    fn warn_if_out_of_range(&mut self, array: VariableId, index: &Expression) {
        let array = self.unit.program.variables[array];
        if let (Some(length @ 1..), ExpressionKind::Number(number)) = (array.length, &index.kind)
            && *number >= U256::from(length)
        {
            let message = "this index is out of range, so the run will revert here";
            let elements = count(length as usize, "element");
            let help = format!("{} has {elements}, counted from 0", code(array.name));
            let warning = Diagnostic::warning(index.span, message).help(help);
            self.report(warning.related(array.span, "declared here"));
        }
    }
}
