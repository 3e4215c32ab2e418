//! Statements and declarations.

use ct_ir::U256;
use ct_source::parse::{Name, word_value};
use ct_source::symbols::{Reach, SymbolKind};
use ct_source::text::{code, count};
use ct_source::{Diagnostic, Span};

use super::Checker;
use super::constants::evaluate;
use crate::ast::{self, Initialiser, Type};
use crate::parse::hints;
use crate::program::*;

impl<'a> Checker<'a, '_> {
    pub(super) fn statements(&mut self, statements: &'a [ast::Statement<'a>]) -> Block<'a> {
        let mut block = Block::new();
        for statement in statements {
            self.statement(statement, &mut block);
        }
        block
    }

    /// Appends what a statement becomes. `None` means that an error was reported.
    fn statement(
        &mut self,
        statement: &'a ast::Statement<'a>,
        block: &mut Block<'a>,
    ) -> Option<()> {
        match statement {
            ast::Statement::Declare(declaration, initialiser) => {
                block.extend(self.declaration(declaration, initialiser.as_ref())?);
            }
            ast::Statement::Constant(constant) => self.define_constant(constant),
            ast::Statement::Function(function) => self.function(function),
            ast::Statement::Assign(target, value) => {
                let lvalue = self.target(target);
                if let Some(Lvalue::Variable(id) | Lvalue::Element(id, _)) = lvalue {
                    let Variable { ty, span, .. } = self.unit.program.variables[id];
                    self.check_fit(value, ty, span);
                }
                let value = self.expression(value);
                block.push(Statement::Assign(lvalue?, value?));
            }
            ast::Statement::Step(target, step, sign) => {
                block.push(Statement::Step(self.target(target)?, *step, *sign));
            }
            ast::Statement::Expression(value) => {
                block.push(Statement::Evaluate(self.effect(value)?))
            }
            ast::Statement::Block(scoped) => {
                self.open_scope(&scoped.statements, Some(scoped.closing));
                block.extend(self.statements(&scoped.statements));
                self.close_scope();
            }
            ast::Statement::If { arms, otherwise } => {
                let arms = arms.iter().filter_map(|arm| self.arm(arm)).collect();
                block.push(Statement::If { arms, otherwise: self.statements(otherwise) });
            }
            ast::Statement::For(repeated) => {
                block.extend(self.statements(repeated.setup.as_slice()));
                let condition = repeated.condition.as_ref().and_then(|test| self.expression(test));
                let step = self.statements(repeated.step.as_slice());
                let mut body = self.statements(&repeated.body);
                body.extend(step);
                block.push(Statement::While { keyword: repeated.keyword, condition, body });
            }
            ast::Statement::Return(value) => block.push(self.return_statement(value)?),
            ast::Statement::Exit(keyword, None) => block.push(Statement::Exit(*keyword, None)),
            ast::Statement::Exit(keyword, Some(output)) => {
                self.note_later_form(*keyword);
                block.push(self.exit(output)?);
            }
            ast::Statement::Asm(span) => block.push(self.assembly(*span)),
        }
        Some(())
    }

    fn arm(&mut self, arm: &'a ast::Arm<'a>) -> Option<Arm<'a>> {
        let setup = self.statements(arm.setup.as_slice());
        let condition = self.expression(&arm.condition);
        let body = self.statements(&arm.body);
        Some(Arm { setup, condition: condition?, body })
    }

    /// Declares a variable, and gives the assignments of its first values. Those cannot name it.
    fn declaration(
        &mut self,
        declaration: &'a ast::Declaration<'a>,
        initialiser: Option<&'a Initialiser<'a>>,
    ) -> Option<Block<'a>> {
        // An array whose length is at fault is still declared, so that its uses get no errors.
        let length =
            declaration.length.as_ref().map(|it| self.length(it, declaration).unwrap_or(0));
        let written = match initialiser {
            None => &[][..],
            Some(Initialiser::Value(value)) => std::slice::from_ref(value),
            Some(Initialiser::List(elements, span)) => {
                self.note_later_form(*span);
                self.check_list_length(elements, length.unwrap_or_default(), declaration);
                elements
            }
        };
        for value in written {
            self.check_fit(value, declaration.ty, declaration.span);
        }
        let values = self.expressions(written);
        let id = self.declare_variable(declaration, length, SymbolKind::Variable)?;

        let mut assignments = Block::new();
        for (position, value) in values?.into_iter().enumerate() {
            let kind = ExpressionKind::Number(U256::from(position));
            let lvalue = match length {
                Some(_) => Lvalue::Element(id, Expression { kind, span: value.span }.into()),
                None => Lvalue::Variable(id),
            };
            assignments.push(Statement::Assign(lvalue, value));
        }
        Some(assignments)
    }

    fn length(
        &mut self,
        written: &'a ast::Expression<'a>,
        array: &ast::Declaration,
    ) -> Option<u64> {
        let length = match written.kind {
            ast::ExpressionKind::Name(name) if !self.constants.contains(name.text) => None,
            _ => evaluate(&self.expression(written)?),
        };
        match length {
            None => {
                let error = Diagnostic::error(written.span, "an array has a fixed length");
                self.fail(error.help("write a number, or a constant that is made of numbers"))
            }
            Some(U256::ZERO) => {
                self.fail(Diagnostic::error(array.span, "an array needs at least one element"))
            }
            Some(length) => Some(length.saturating_to()),
        }
    }

    fn check_list_length(
        &mut self,
        list: &[ast::Expression],
        length: u64,
        array: &ast::Declaration,
    ) {
        let length = usize::try_from(length).unwrap_or(usize::MAX);
        if let Some(surplus) = list.get(length).filter(|_| length > 0) {
            let name = code(array.name.text);
            let has = count(length, "element");
            let message = format!("{name} has {has}, but this list has {}", list.len());
            self.report(
                Diagnostic::error(surplus.span, message).related(array.span, "declared here"),
            );
        }
    }

    /// A literal must fit the variable, declared at `declaration`, in which it is stored.
    fn check_fit(&mut self, value: &'a ast::Expression<'a>, ty: Type, declaration: Span) {
        let (number, written) = match &self.unfolded(value).kind {
            ast::ExpressionKind::Literal(number, written) => (Some(*number), *written),
            ast::ExpressionKind::Hex(_, written) => (word_value(written).ok(), *written),
            _ => return,
        };
        if number.is_some_and(|number| number > ty.largest()) {
            let message = format!("{} does not fit in {}", code(written), code(ty.name));
            let help = format!("{} goes from 0 to {}", code(ty.name), ty.largest());
            let error =
                Diagnostic::error(value.span, message).related(declaration, "declared here");
            self.report(error.help(help));
        }
    }

    fn function(&mut self, function: &'a ast::Function<'a>) {
        self.note_later_form(function.name.span);
        let declared = self.unit.function_named(function.name.text);
        // A definition that was refused has been reported.
        let Some(declared) =
            declared.filter(|it| self.symbols[it.symbol].span == function.name.span)
        else {
            return;
        };
        let outer_function = self.unit.function.replace(declared.id);
        let outer_parent = self.unit.parent.replace(declared.symbol);
        self.open_scope(&function.body.statements, None);
        for param in &function.params {
            self.declare_variable(param, None, SymbolKind::Parameter);
        }
        self.unit.program.functions[declared.id].body = self.statements(&function.body.statements);
        self.close_scope();
        self.unit.function = outer_function;
        self.unit.parent = outer_parent;
    }

    fn return_statement(&mut self, value: &'a ast::Expression<'a>) -> Option<Statement<'a>> {
        if self.unit.function.is_none() {
            return self.exit(value);
        }
        if let ast::ExpressionKind::Code(_) = value.kind {
            let error = Diagnostic::error(value.span, "a function returns one word, not code");
            return self
                .fail(error.help("to end the run with this code as its output, write `exit`"));
        }
        Some(Statement::Return(self.expression(value)?))
    }

    fn exit(&mut self, output: &'a ast::Expression<'a>) -> Option<Statement<'a>> {
        let ast::ExpressionKind::Code(block) = &output.kind else {
            return Some(Statement::Exit(output.span, Some(self.expression(output)?)));
        };
        let after = &self.file.source.text()[self.file.source.range(block.closing).end..];
        if after.trim_start().is_empty() {
            self.end_reach_of_globals(output.span);
        }
        self.unit.program.outputs_code = true;
        Some(Statement::ExitWithCode(output.span, self.code_block(output.span, block)))
    }

    pub(super) fn code_block(
        &mut self,
        keyword: Span,
        block: &'a ast::Scoped<'a>,
    ) -> Box<Program<'a>> {
        self.note_later_form(keyword);
        // To an editor it is a namespace that nothing can name, so its symbol lies on the brace.
        let text = self.file.source.slice(keyword);
        let name = Name { text, span: block.opening };
        let extent = keyword.to(block.closing);
        let parent = self.unit.parent;
        let symbol =
            self.symbols.define(name, SymbolKind::Namespace, extent, parent, String::new());
        self.symbols.limit(symbol, Reach::Until(keyword));
        self.program(&block.statements, Some(symbol)).into()
    }

    fn assembly(&mut self, span: Span) -> Statement<'a> {
        let file = self.file;
        if file.source.slice(span).starts_with('{') {
            let start = file.source.range(span).start;
            self.note_later_form(file.source.span(start..start + 1));
        }
        self.unit.program.has_assembly = true;
        let block = &file.asm_blocks[&span];
        block.check(self.diagnostics);
        Statement::Asm(span, block.balanced())
    }

    /// An expression that stands as a statement, and so need have no value.
    fn effect(&mut self, written: &'a ast::Expression<'a>) -> Option<Expression<'a>> {
        match &written.kind {
            ast::ExpressionKind::Name(name) if self.constants.contains(name.text) => {
                return self.expand(*name, Self::effect);
            }
            ast::ExpressionKind::Call(callee, args) => {
                let kind = self.call(*callee, args)?;
                return Some(self.located(kind, written.span));
            }
            ast::ExpressionKind::Chain(first, links) if links.len() == 1 => {
                self.check_idle_operation(first, &links[0])?;
            }
            _ => {}
        }
        self.expression(written)
    }

    /// As a statement, `var *p` was meant to declare a pointer, and `a == b` to assign.
    fn check_idle_operation(&mut self, left: &ast::Expression, link: &ast::Link) -> Option<()> {
        match (&left.kind, link.operator.spelling) {
            (ast::ExpressionKind::Name(Name { text, .. }), "*")
                if Type::named(text).is_some()
                    && self.unit.variable(text).is_none()
                    && !self.constants.contains(text) =>
            {
                return self.fail(hints::pointer(link.span));
            }
            (ast::ExpressionKind::Name(_) | ast::ExpressionKind::Index(..), "==") => {
                let message = "the result of this comparison is not used";
                self.report(Diagnostic::warning(link.span, message).help("to assign, write `=`"));
            }
            _ => {}
        }
        Some(())
    }
}
