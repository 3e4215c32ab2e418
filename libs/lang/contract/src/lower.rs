//! Lowers a checked program to IR, in one walk over its tree.
//!
//! Contract has no static types, so variables, parameters and results have the IR type `any`, which
//! holds an integer or a string. Within an expression, a value keeps the narrowest type that it is
//! known to have. So `x = x * 2 + 1` converts `x` to `i32` once, multiplies and adds in `i32`, and
//! converts the sum back to `any`.
//!
//! A variable of the source becomes a [`Variable`] of the [`Builder`], which puts it in SSA form.

use ct_ir::{
    Binary, Builder, Comparison, ConsoleOp, Constant, FileId, FunctionId, Junction, Linkage,
    Module, ShortCircuit, Signature, Terminator, Type, Value, Variable,
};
use ct_source::parse::Name;
use ct_source::symbols::{SymbolId, SymbolIndex};
use ct_source::{SourceFile, Span};
use rustc_hash::FxHashMap;

use crate::ast::*;
use crate::members::qualified_name;

/// Lowers a program for which [`crate::check`] found no error.
pub fn lower(program: &Program, index: &SymbolIndex, source: &SourceFile) -> Module {
    let mut module = Module::default();
    let file = module.locations.add_file(source.name());
    let mut bodies = Vec::new();
    collect_functions(&program.items, &mut bodies);

    // All functions are declared first, since a call may come before the function that it names.
    let mut functions = FxHashMap::default();
    for function in &bodies {
        let symbol = index.meaning(function.name.span).expect("every function was declared");
        let id = module.functions.push(declaration(function, qualified_name(index, symbol)));
        functions.insert(symbol, id);
    }
    for (id, function) in module.functions.indices().zip(bodies) {
        let lowering = Lowering {
            ir: Builder::new(&mut module, id),
            index,
            source,
            file,
            functions: &functions,
            variables: FxHashMap::default(),
        };
        lowering.function(function);
    }
    module
}

/// An IR function with the signature of `function`, and no body yet.
fn declaration(function: &Function, name: String) -> ct_ir::Function {
    let signature = Signature { params: vec![Type::Any; function.params.len()], result: Type::Any };
    let mut declared = ct_ir::Function::new(name, signature, Linkage::Exported);
    declared.param_names = function.params.iter().map(|param| param.name.text.into()).collect();
    declared
}

/// Lists the functions among `items`, and those of the contracts among them, in source order.
fn collect_functions<'p, 'a>(items: &'p [Item<'a>], functions: &mut Vec<&'p Function<'a>>) {
    for item in items {
        match item {
            Item::Contract { items, .. } => collect_functions(items, functions),
            Item::Function(function) => functions.push(function),
        }
    }
}

/// The state of lowering one function.
struct Lowering<'l> {
    ir: Builder<'l>,
    index: &'l SymbolIndex,
    source: &'l SourceFile,
    file: FileId,
    functions: &'l FxHashMap<SymbolId, FunctionId>,
    variables: FxHashMap<SymbolId, Variable>,
}

impl Lowering<'_> {
    fn function(mut self, function: &Function) {
        self.ir.set_declaration_line(self.file, self.source.line_number(function.name.span));
        for (param, value) in function.params.iter().zip(self.ir.params()) {
            self.assign(param.name, value);
        }
        self.block(&function.body);
        self.return_from(function.span.after(), None);
        self.ir.finish();
    }

    fn block(&mut self, block: &Block) {
        for statement in block {
            self.statement(statement);
        }
    }

    fn statement(&mut self, statement: &Statement) {
        match statement {
            Statement::Expression(expression) => _ = self.value(expression),
            Statement::Var(_, None) => {}
            Statement::Var(binding, Some(value)) => {
                let value = self.value(value);
                self.assign(binding.name, value);
            }
            Statement::Return(span, value) => self.return_from(*span, value.as_ref()),
            Statement::If { arms, otherwise } => self.if_statement(arms, otherwise),
            Statement::While(guarded) => self.while_statement(guarded),
            Statement::Switch { subject, cases, default } => self.switch(subject, cases, default),
        }
    }

    fn if_statement(&mut self, arms: &[Guarded], otherwise: &Block) {
        let end = self.ir.new_block();
        for Guarded { condition, body } in arms {
            let taken = self.ir.new_block();
            let next_arm = self.ir.new_block();
            self.condition(condition, taken, next_arm);
            self.block_between(taken, body, end);
            self.ir.enter(next_arm);
        }
        self.block(otherwise);
        self.ir.enter(end);
    }

    fn while_statement(&mut self, Guarded { condition, body }: &Guarded) {
        let header = self.ir.new_block();
        let body_start = self.ir.new_block();
        let exit = self.ir.new_block();
        self.at(condition.span);
        self.ir.enter(header);
        self.condition(condition, body_start, exit);
        self.block_between(body_start, body, header);
        self.ir.enter(exit);
    }

    /// Compares the subject with each case in turn. No case falls through to the next.
    fn switch(&mut self, subject: &Expression, cases: &[Case], default: &Block) {
        let subject = self.value(subject);
        let end = self.ir.new_block();
        let subject = self.ir.to_any(subject);
        for Case { value, span, body } in cases {
            let taken = self.ir.new_block();
            let next_case = self.ir.new_block();
            self.at(*span);
            let value = self.ir.constant(Constant::AnyInt(*value));
            let matches = self.ir.compare(Comparison::Eq, subject, value);
            self.ir.branch(matches, taken, next_case);
            self.block_between(taken, body, end);
            self.ir.enter(next_case);
        }
        self.block(default);
        self.ir.enter(end);
    }

    /// Lowers `body` so that it begins in `start`, and jumps to `successor` at its end.
    fn block_between(&mut self, start: ct_ir::Block, body: &Block, successor: ct_ir::Block) {
        self.ir.enter(start);
        self.block(body);
        self.ir.jump(successor);
    }

    /// A function that names no result returns 0.
    fn return_from(&mut self, span: Span, value: Option<&Expression>) {
        let result = match value {
            Some(value) => self.value(value),
            None => self.ir.constant(Constant::AnyInt(0)),
        };
        self.at(span);
        let result = self.ir.to_any(result);
        self.ir.terminate(Terminator::Return(Some(result)));
    }

    fn value(&mut self, expression: &Expression) -> Value {
        self.at(expression.span);
        match &expression.kind {
            ExpressionKind::Int(int) => self.ir.int(Type::I32, (*int).into()),
            ExpressionKind::String(text) => self.ir.string(text),
            ExpressionKind::Variable(name) => {
                let variable = self.variable(*name);
                self.ir.get(variable)
            }
            ExpressionKind::Assign(targets, value) => {
                let value = self.value(value);
                let value = self.ir.to_any(value);
                for &target in targets {
                    self.assign(target, value);
                }
                value
            }
            ExpressionKind::Call { function, args, .. } => self.call(*function, args),
            ExpressionKind::Prefixed(prefixes, operand) => {
                let mut value = self.value(operand);
                // The prefix nearest to the operand applies first.
                for &(prefix, span) in prefixes.iter().rev() {
                    value = self.prefix(prefix, span, value);
                }
                value
            }
            ExpressionKind::Chain(first, links) => {
                let mut value = self.value(first);
                for link in links {
                    value = self.binary(value, link);
                }
                value
            }
            ExpressionKind::All(_) | ExpressionKind::Any(_) => self.junction_value(expression),
        }
    }

    fn call(&mut self, function: Name, args: &[Expression]) -> Value {
        let mut values = Vec::with_capacity(args.len());
        for arg in args {
            let value = self.value(arg);
            values.push(self.ir.to_any(value));
        }
        self.at(function.span);
        if let Some(symbol) = self.index.meaning(function.span) {
            return self.ir.call(self.functions[&symbol], &values);
        }
        // The checker has resolved every call but those of the built-in `print`.
        self.ir.apply(ConsoleOp::Print, &values);
        self.ir.int(Type::I32, 0)
    }

    fn prefix(&mut self, prefix: Prefix, span: Span, operand: Value) -> Value {
        self.at(span);
        match prefix {
            Prefix::Minus => {
                let operand = self.ir.to_i32(operand);
                self.ir.negate(operand)
            }
            Prefix::Not => {
                let operand = self.ir.to_any(operand);
                self.ir.compare_with_zero(Comparison::Eq, operand)
            }
        }
    }

    /// Applies one link of a chain to `left`, which is the result so far.
    fn binary(&mut self, left: Value, Link { operator, span, operand }: &Link) -> Value {
        let right = self.value(operand);
        self.at(*span);
        let (left, right) = if operator.takes_strings() {
            (self.ir.to_any(left), self.ir.to_any(right))
        } else {
            (self.ir.to_i32(left), self.ir.to_i32(right))
        };
        match operator {
            Operator::Equal => self.ir.compare(Comparison::Eq, left, right),
            Operator::NotEqual => self.ir.compare(Comparison::Ne, left, right),
            Operator::Less => self.ir.compare(Comparison::Lt, left, right),
            Operator::LessOrEqual => self.ir.compare(Comparison::Le, left, right),
            Operator::Greater => self.ir.compare(Comparison::Gt, left, right),
            Operator::GreaterOrEqual => self.ir.compare(Comparison::Ge, left, right),
            Operator::Add => self.ir.binary(Binary::Add, left, right),
            Operator::Subtract => self.ir.binary(Binary::Sub, left, right),
            Operator::Multiply => self.ir.binary(Binary::Mul, left, right),
            Operator::Divide => self.ir.binary(Binary::Div, left, right),
            Operator::Remainder => self.ir.binary(Binary::Rem, left, right),
            Operator::And | Operator::Or => unreachable!("the parser takes these out of a chain"),
        }
    }

    fn assign(&mut self, name: Name, value: Value) {
        let variable = self.variable(name);
        let value = self.ir.to_any(value);
        self.ir.set(variable, value);
    }

    fn variable(&mut self, name: Name) -> Variable {
        let symbol = self.index.meaning(name.span).expect("every variable was resolved");
        *self.variables.entry(symbol).or_insert_with(|| self.ir.new_variable(Type::Any))
    }

    /// Gives the line of `span` to the instructions that follow, for stack traces.
    fn at(&mut self, span: Span) {
        self.ir.set_line(self.file, self.source.line_number(span));
    }
}

impl<'l, 'a> ShortCircuit<'l, Expression<'a>> for Lowering<'l> {
    fn builder(&mut self) -> &mut Builder<'l> {
        &mut self.ir
    }

    fn junction<'e>(expression: &'e Expression<'a>) -> Option<(Junction, &'e [Expression<'a>])> {
        match &expression.kind {
            ExpressionKind::All(operands) => Some((Junction::All, operands)),
            ExpressionKind::Any(operands) => Some((Junction::Any, operands)),
            _ => None,
        }
    }

    fn truth(&mut self, expression: &Expression) -> Value {
        let value = self.value(expression);
        self.at(expression.span);
        self.ir.to_bool(value)
    }
}
