//! A checked program to IR. Variables, parameters and results are `any`; in between, a value keeps
//! the narrowest type that it is known to have.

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
    let mut functions = FxHashMap::default();
    for function in &bodies {
        let symbol = index.meaning(function.name.span).expect("every function was declared");
        let signature =
            Signature { params: vec![Type::Any; function.params.len()], result: Type::Any };
        let mut declared =
            ct_ir::Function::new(qualified_name(index, symbol), signature, Linkage::Exported);
        declared.param_names = function.params.iter().map(|param| param.name.text.into()).collect();
        functions.insert(symbol, module.functions.push(declared));
    }
    for (id, function) in module.functions.indices().zip(bodies) {
        let (ir, variables) = (Builder::new(&mut module, id), FxHashMap::default());
        Lowering { ir, index, source, file, functions: &functions, variables }.function(function);
    }
    module
}

fn collect_functions<'p, 'a>(items: &'p [Item<'a>], functions: &mut Vec<&'p Function<'a>>) {
    for item in items {
        match item {
            Item::Contract { items, .. } => collect_functions(items, functions),
            Item::Function(function) => functions.push(function),
        }
    }
}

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
        block.iter().for_each(|statement| self.statement(statement));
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
            Statement::If { arms, otherwise } => {
                let end = self.ir.new_block();
                for Guarded { condition, body } in arms {
                    let (taken, next) = (self.ir.new_block(), self.ir.new_block());
                    self.condition(condition, taken, next);
                    self.arm(taken, body, end);
                    self.ir.enter(next);
                }
                self.block(otherwise);
                self.ir.enter(end);
            }
            Statement::While(Guarded { condition, body }) => {
                let [test, repeated, end] = [(); 3].map(|()| self.ir.new_block());
                self.at(condition.span);
                self.ir.enter(test);
                self.condition(condition, repeated, end);
                self.arm(repeated, body, test);
                self.ir.enter(end);
            }
            Statement::Switch { subject, cases, default } => {
                let (subject, end) = (self.value(subject), self.ir.new_block());
                let subject = self.ir.to_any(subject);
                for Case { value, span, body } in cases {
                    let (taken, next) = (self.ir.new_block(), self.ir.new_block());
                    self.at(*span);
                    let value = self.ir.constant(Constant::AnyInt(*value));
                    let matches = self.ir.compare(Comparison::Eq, subject, value);
                    self.ir.branch(matches, taken, next);
                    self.arm(taken, body, end);
                    self.ir.enter(next);
                }
                self.block(default);
                self.ir.enter(end);
            }
        }
    }

    fn arm(&mut self, start: ct_ir::Block, body: &Block, then: ct_ir::Block) {
        self.ir.enter(start);
        self.block(body);
        self.ir.jump(then);
    }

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
                targets.iter().for_each(|&target| self.assign(target, value));
                value
            }
            ExpressionKind::Call { function, args, .. } => self.call(*function, args),
            ExpressionKind::Prefixed(prefixes, operand) => {
                let operand = self.value(operand);
                prefixes
                    .iter()
                    .rev()
                    .fold(operand, |operand, &(prefix, span)| self.prefix(prefix, span, operand))
            }
            ExpressionKind::Chain(first, links) => {
                let first = self.value(first);
                links.iter().fold(first, |left, link| self.link(left, link))
            }
            ExpressionKind::All(_) | ExpressionKind::Any(_) => self.junction_value(expression),
        }
    }

    fn call(&mut self, function: Name, args: &[Expression]) -> Value {
        let boxed = |arg| {
            let value = self.value(arg);
            self.ir.to_any(value)
        };
        let args: Vec<Value> = args.iter().map(boxed).collect();
        self.at(function.span);
        if let Some(symbol) = self.index.meaning(function.span) {
            return self.ir.call(self.functions[&symbol], &args);
        }
        self.ir.apply(ConsoleOp::Print, &args);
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

    fn link(&mut self, left: Value, Link { operator, span, operand }: &Link) -> Value {
        let right = self.value(operand);
        self.at(*span);
        let convert = if operator.takes_strings() { Builder::to_any } else { Builder::to_i32 };
        let [left, right] = [left, right].map(|operand| convert(&mut self.ir, operand));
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
        let (variable, value) = (self.variable(name), self.ir.to_any(value));
        self.ir.set(variable, value);
    }

    fn variable(&mut self, name: Name) -> Variable {
        let symbol = self.index.meaning(name.span).expect("every variable was resolved");
        *self.variables.entry(symbol).or_insert_with(|| self.ir.new_variable(Type::Any))
    }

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
