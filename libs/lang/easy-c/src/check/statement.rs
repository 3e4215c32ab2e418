//! Statements.

use ct_source::parse::Name;
use ct_source::symbols::SymbolKind;
use ct_source::text::{code, count};
use ct_source::{Diagnostic, Span};

use super::Checker;
use crate::ast::{self, ExpressionKind, StatementKind};
use crate::program::*;
use crate::types::TypeId;

impl<'a> Checker<'a, '_> {
    pub(super) fn block(&mut self, statements: &[ast::Statement<'a>]) -> Block {
        let mark = self.context.scopes.open();
        let mut block = Vec::with_capacity(statements.len());
        for statement in statements {
            block.extend(self.statement(statement));
            self.report_overflow(statement.span);
        }
        self.context.scopes.close(mark);
        block
    }

    fn statement(
        &mut self,
        &ast::Statement { ref kind, span }: &ast::Statement<'a>,
    ) -> Option<Statement> {
        Some(match kind {
            StatementKind::Declare(name, value) => {
                let value = self.value(value);
                Statement::SetLocal(
                    self.declare_local(*name, value.ty(), SymbolKind::Variable),
                    value,
                )
            }
            StatementKind::Assign(target, operator, value) => {
                self.assign(target, *operator, value)?
            }
            StatementKind::Assert(condition) => Statement::Assert(span, self.condition(condition)),
            StatementKind::Break(level) => Statement::Break(self.level("break", *level, span)),
            StatementKind::Call(value) => Statement::Evaluate(self.expression(value)),
            StatementKind::Continue(level) => {
                Statement::Continue(self.level("continue", *level, span))
            }
            StatementKind::DoNothing => return None,
            StatementKind::If { arms, otherwise } => Statement::If {
                arms: arms
                    .iter()
                    .map(|arm| (self.condition(&arm.condition), self.block(&arm.body)))
                    .collect(),
                otherwise: self.block(otherwise.as_deref().unwrap_or_default()),
            },
            StatementKind::Return(value) => {
                Statement::Return(span, self.result(value.as_ref(), span))
            }
            StatementKind::Switch(switch) => self.switch(switch),
            StatementKind::While(ast::Guarded { condition, body }) => {
                self.context.loops += 1;
                let checked = Statement::While(self.condition(condition), self.block(body));
                self.context.loops -= 1;
                checked
            }
        })
    }

    fn condition(&mut self, condition: &ast::Expression<'a>) -> Expression {
        let value = self.value(condition);
        if let Some(error) =
            self.mismatch(value.ty(), TypeId::LOGICAL, condition.span, "a condition")
        {
            let comparison = match self.types.held_as(value.ty()) {
                Some(_) => "!=",
                None => "!==",
            };
            let null = self.types.name(value.ty());
            self.report(error.help(format!("compare it, as in `… {comparison} null@{null}`")));
        }
        value
    }

    fn level(&mut self, keyword: &str, level: u32, span: Span) -> usize {
        let (level, loops) = (level as usize, self.context.loops);
        let message = match loops {
            0 => format!("`{keyword}` is only for use inside a `while`"),
            _ if level == 0 => format!("the levels of `{keyword}` count from 1"),
            _ if level > loops => {
                format!("`{keyword} {level}` is inside only {}", count(loops, "loop"))
            }
            _ => return level,
        };
        self.report(Diagnostic::error(span, message));
        level
    }

    fn result(&mut self, value: Option<&ast::Expression<'a>>, span: Span) -> Option<Expression> {
        let id = self.context.routine?;
        let wanted = self.routines[id].result;
        let error = match (value, wanted) {
            (None, TypeId::NOTHING | TypeId::UNKNOWN) => return None,
            (None, _) => {
                let (name, wanted) = (code(&self.routine_name(id)), self.types.shown(wanted));
                Diagnostic::error(span, format!("{name} returns {wanted}, but this gives nothing"))
            }
            (Some(value), TypeId::NOTHING) => {
                let found = self.value(value).ty();
                let (name, found) = (code(&self.routine_name(id)), self.types.shown(found));
                Diagnostic::error(
                    value.span,
                    format!("{name} returns nothing, but this gives {found}"),
                )
                .help("give the routine a `returns` clause, or write `return` alone")
            }
            (Some(value), _) => return Some(self.value_of_type(value, wanted, "the result")),
        };
        self.report(error);
        None
    }

    pub(super) fn declare_local(
        &mut self,
        name: Name<'a>,
        ty: TypeId,
        kind: SymbolKind,
    ) -> LocalId {
        let Name { text, span } = name;
        let Some(earlier) = self.context.scopes.get(text) else {
            let symbol = (!self.context.is_unindexed).then(|| {
                let parent = self.context.routine.and_then(|id| self.routines[id].symbol);
                self.define(name, kind, span, parent, format!("{text} {}", self.types.name(ty)))
            });
            return self.context.scopes.enliven(text, ty, span, symbol);
        };
        self.refer(span, earlier.symbol);
        if earlier.is_live {
            let error = Diagnostic::defined_twice(code(text), span, earlier.span);
            self.report(match kind {
                SymbolKind::Variable => {
                    error.help("assign to it with `:=`, or choose another name")
                }
                _ => error,
            });
            return earlier.id;
        }
        if let Some(error) = self.mismatch(ty, earlier.ty, span, &code(text)) {
            let help = "a name keeps its type throughout a routine; choose another";
            self.report(error.related(earlier.span, "declared here before").help(help));
        }
        self.context.scopes.enliven(text, ty, span, earlier.symbol)
    }

    fn assign(
        &mut self,
        target: &ast::Expression<'a>,
        operator: Span,
        value: &ast::Expression<'a>,
    ) -> Option<Statement> {
        let what = match &target.kind {
            ExpressionKind::Variable(name) => {
                return Some(self.assign_local(*name, operator, value));
            }
            ExpressionKind::Postfix(first, suffixes)
                if let Some((last, rest)) = suffixes.split_last()
                    && !matches!(last.kind, ast::SuffixKind::Call(_)) =>
            {
                let holder = self.postfix(first, rest);
                let holder = self.require_value(holder, target.span);
                return Some(Statement::Evaluate(self.suffix(holder, last, Some(value))));
            }
            _ => {
                let Expression { first, steps } = self.expression(target);
                match first.kind {
                    _ if first.ty == TypeId::UNKNOWN => None,
                    InitialValue::Object(id) if steps.is_empty() => match self.objects[id].kind {
                        ObjectKind::Constant(_) => Some("a constant"),
                        _ => {
                            let value = self.value_of_type(value, first.ty, "the value assigned");
                            return Some(Statement::SetObject(target.span, id, value));
                        }
                    },
                    _ => Some("this"),
                }
            }
        };
        if let Some(what) = what {
            let help = "only a variable, a global, a field or an element can be assigned to";
            self.report(
                Diagnostic::error(target.span, format!("cannot assign to {what}")).help(help),
            );
        }
        self.value(value);
        None
    }

    fn assign_local(
        &mut self,
        name: Name<'a>,
        operator: Span,
        value: &ast::Expression<'a>,
    ) -> Statement {
        let Some(local) = self.context.scopes.get(name.text) else {
            let value = self.value(value);
            self.report_with(|this| {
                Diagnostic::error(name.span, format!("there is no variable {}", code(name.text)))
                    .help("the first assignment is written `:@=`")
                    .fix(operator, ":@=")
                    .suggest(name.text, this.context.scopes.names())
            });
            return Statement::SetLocal(
                self.declare_local(name, value.ty(), SymbolKind::Variable),
                value,
            );
        };
        self.refer(name.span, local.symbol);
        let value = self.value_of_type(value, local.ty, "the value assigned");
        if !local.is_live {
            self.context.scopes.enliven(name.text, local.ty, name.span, local.symbol);
        }
        Statement::SetLocal(local.id, value)
    }
}
