//! A checked program to IR.

use ct_ir::{
    ArrayOp, BigOp, Binary, Builder, Comparison, ConsoleOp, Constant, Conversion, FileId,
    FunctionId, Linkage, Module, Signature, Terminator, Value, Variable, VectorOp,
};
use ct_source::parse::Name;
use ct_source::symbols::{SymbolId, SymbolIndex};
use ct_source::{SourceFile, Span};
use rustc_hash::FxHashMap;

use crate::IntWidth;
use crate::ast::*;
use crate::integers::Integers;

/// Lowers a program for which [`crate::check`] found no error.
pub fn lower(
    program: &Program,
    width: IntWidth,
    index: &SymbolIndex,
    source: &SourceFile,
) -> Module {
    let mut module = Module::default();
    let file = module.locations.add_file(source.name());
    let ints = Integers::new(width, &mut module);
    let mut functions = FxHashMap::default();
    for Function { result, name, params, .. } in &program.functions {
        let param_names = params.iter().map(|param| param.name.text.into()).collect();
        let params = params.iter().map(|param| lower_type(param.ty, ints)).collect();
        let signature = Signature { params, result: lower_type(*result, ints) };
        let mut declared = ct_ir::Function::new(name.text.into(), signature, Linkage::Exported);
        declared.param_names = param_names;
        functions.insert(name.text, module.functions.push(declared));
    }
    for (id, function) in module.functions.indices().zip(&program.functions) {
        let ir = Builder::new(&mut module, id);
        let variables = FxHashMap::default();
        Lowering {
            ir,
            ints,
            index,
            source,
            file,
            functions: &functions,
            variables,
            arrays: Vec::new(),
        }
        .function(function);
    }
    module
}

fn lower_type(ty: Type, ints: Integers) -> ct_ir::Type {
    match ty {
        Type::Bool => ct_ir::Type::Bool,
        Type::Int => ints.int(),
        Type::Array => ints.array(),
        Type::Void => ct_ir::Type::Void,
    }
}

struct Lowering<'l> {
    ir: Builder<'l>,
    ints: Integers,
    index: &'l SymbolIndex,
    source: &'l SourceFile,
    file: FileId,
    functions: &'l FxHashMap<&'l str, FunctionId>,
    variables: FxHashMap<SymbolId, Variable>,
    /// The arrays that this function holds at present, oldest first.
    arrays: Vec<Value>,
}

impl Lowering<'_> {
    fn function(mut self, function: &Function) {
        self.ir.set_declaration_line(self.file, self.source.line_number(function.name.span));
        for (param, value) in function.params.iter().zip(self.ir.params()) {
            self.assign(param.name, value);
        }
        self.block(&function.body);
        // The checker has refused any function with a result that can reach its end.
        if function.result == Type::Void {
            self.at(function.body.end);
            self.ir.terminate(Terminator::Return(None));
        }
        self.ir.finish();
    }

    fn block(&mut self, block: &Block) {
        let outer_arrays = self.arrays.len();
        for statement in &block.statements {
            self.statement(statement);
        }
        self.free_arrays(outer_arrays, block.end);
        self.arrays.truncate(outer_arrays);
    }

    /// Frees all arrays but the oldest `kept`.
    fn free_arrays(&mut self, kept: usize, span: Span) {
        if let Some(&oldest) = self.arrays.get(kept).filter(|_| self.ints.frees_arrays()) {
            self.at(span);
            self.ir.apply(ArrayOp::Free, &[oldest]);
        }
    }

    fn statement(&mut self, statement: &Statement) {
        match statement {
            Statement::Block(block) => self.block(block),
            Statement::Declare(ty, names) => {
                let zero = self.ir.constant(Constant::zero(lower_type(*ty, self.ints)));
                for &name in names {
                    self.assign(name, zero);
                }
            }
            Statement::DeclareArrays(arrays) => {
                for (name, size) in arrays {
                    let size = self.value(size);
                    self.at(name.span);
                    let size = self.ints.narrow(&mut self.ir, size);
                    let array = self.on_array(VectorOp::New, &[size]);
                    self.assign(*name, array);
                    self.arrays.push(array);
                }
            }
            Statement::Print(items) => self.print(items, ConsoleOp::WriteStr, self.ints.output()),
            Statement::Abort(span, items) => {
                self.print(items, ConsoleOp::ErrorStr, self.ints.error_output());
                self.at(*span);
                self.ir.terminate(Terminator::Abort);
            }
            Statement::If { arms, otherwise } => {
                let end = self.ir.new_block();
                for arm in arms {
                    self.guarded(arm, end);
                }
                if let Some(block) = otherwise {
                    self.block(block);
                }
                self.ir.enter(end);
            }
            Statement::While(repeated) => {
                let test = self.ir.new_block();
                self.at(repeated.condition.span);
                self.ir.enter(test);
                self.guarded(repeated, test);
            }
            Statement::For { variable, over, body } => self.for_statement(*variable, over, body),
            Statement::Assign { target, index: None, value } => {
                let value = self.value(value);
                self.assign(*target, value);
            }
            Statement::Assign { target, index: Some(index), value } => {
                let array = self.read(*target);
                let index = self.value(index);
                let value = self.value(value);
                self.at(target.span);
                let index = self.ints.narrow(&mut self.ir, index);
                self.on_array(VectorOp::Set, &[array, index, value]);
            }
            Statement::Expression(expression) => _ = self.value(expression),
            Statement::Return(span, value) => {
                let result = value.as_ref().map(|value| self.value(value));
                self.free_arrays(0, *span);
                self.at(*span);
                self.ir.terminate(Terminator::Return(result));
            }
        }
    }

    /// If the condition holds, runs the body and goes to `then`. The code that is lowered next runs
    /// when the condition is false.
    fn guarded(&mut self, Guarded { condition, body }: &Guarded, then: ct_ir::Block) {
        let taken = self.ir.new_block();
        let skipped = self.ir.new_block();
        let condition = self.value(condition);
        self.ir.branch(condition, taken, skipped);
        self.ir.enter(taken);
        self.block(body);
        self.ir.jump(then);
        self.ir.enter(skipped);
    }

    /// The count is kept apart from the loop's variable, which the body may assign.
    fn for_statement(&mut self, variable: Name, over: &Expression, body: &Block) {
        let over = self.value(over);
        self.at(variable.span);
        let is_array = self.ir.type_of(over) == self.ints.array();
        let limit = if is_array { self.on_array(VectorOp::Len, &[over]) } else { over };
        let counting = if is_array { Integers::Machine } else { self.ints };
        let [zero, one] = [0, 1].map(|int| counting.literal(&mut self.ir, int));
        let counter = self.ir.new_variable(counting.int());
        self.ir.set(counter, zero);

        let test = self.ir.new_block();
        let repeated = self.ir.new_block();
        let end = self.ir.new_block();
        self.ir.enter(test);
        let count = self.ir.get(counter);
        let has_more = self.ir.compare(Comparison::Lt, count, limit);
        self.ir.branch(has_more, repeated, end);

        self.ir.enter(repeated);
        let item = if is_array { self.on_array(VectorOp::Get, &[over, count]) } else { count };
        self.assign(variable, item);
        self.block(body);
        self.at(variable.span);
        let next = counting.arithmetic(&mut self.ir, Binary::Add, count, one);
        self.ir.set(counter, next);
        self.ir.jump(test);
        self.ir.enter(end);
    }

    fn print(&mut self, items: &[PrintItem], write_text: ConsoleOp, write_int: ConsoleOp) {
        for item in items {
            let (write, value) = match item {
                PrintItem::Text(text, span) => {
                    self.at(*span);
                    (write_text, self.ir.string(text))
                }
                PrintItem::Value(expression) => match self.value(expression) {
                    int if self.ir.type_of(int) == self.ints.int() => (write_int, int),
                    truth => {
                        let digit =
                            self.ir.convert(Conversion::ZeroExtend, truth, ct_ir::Type::I64);
                        (write_int, self.ints.widen(&mut self.ir, digit))
                    }
                },
            };
            self.ir.apply(write, &[value]);
        }
    }

    fn value(&mut self, expression: &Expression) -> Value {
        self.at(expression.span);
        match &expression.kind {
            ExpressionKind::Bool(truth) => self.ir.constant(Constant::bool(*truth)),
            ExpressionKind::Int(int) => self.ints.literal(&mut self.ir, *int),
            ExpressionKind::HugeInt(digits) => {
                let digits = self.ir.string(digits);
                self.ir.apply(BigOp::Parse, &[digits])
            }
            ExpressionKind::Variable(name) => self.read(*name),
            ExpressionKind::Input => self.ir.apply(self.ints.input(), &[]),
            ExpressionKind::SizeOf(array) => {
                let array = self.read(*array);
                let length = self.on_array(VectorOp::Len, &[array]);
                self.ints.widen(&mut self.ir, length)
            }
            ExpressionKind::Element(array, index) => {
                let elements = self.read(*array);
                let index = self.value(index);
                self.at(array.span);
                let index = self.ints.narrow(&mut self.ir, index);
                self.on_array(VectorOp::Get, &[elements, index])
            }
            ExpressionKind::Call(name, args) => {
                let args: Vec<Value> = args.iter().map(|arg| self.value(arg)).collect();
                self.at(name.span);
                self.ir.call(self.functions[name.text], &args)
            }
            ExpressionKind::Negate(operand) => {
                let operand = self.value(operand);
                let zero = self.ints.literal(&mut self.ir, 0);
                self.ints.arithmetic(&mut self.ir, Binary::Sub, zero, operand)
            }
            ExpressionKind::Not(operand) => {
                let operand = self.value(operand);
                self.ir.compare_with_zero(Comparison::Eq, operand)
            }
            ExpressionKind::Binary(operator, span, operands) => {
                let operands = operands.each_ref().map(|operand| self.value(operand));
                self.at(*span);
                self.binary(*operator, operands)
            }
            ExpressionKind::Choice(parts) => self.choice(parts),
            ExpressionKind::Error => unreachable!("a program with errors is not lowered"),
        }
    }

    fn binary(&mut self, operator: Operator, [left, right]: [Value; 2]) -> Value {
        let op = match operator {
            Operator::Equal => return self.ir.compare(Comparison::Eq, left, right),
            Operator::NotEqual => return self.ir.compare(Comparison::Ne, left, right),
            Operator::Less => return self.ir.compare(Comparison::Lt, left, right),
            Operator::LessOrEqual => return self.ir.compare(Comparison::Le, left, right),
            Operator::Greater => return self.ir.compare(Comparison::Gt, left, right),
            Operator::GreaterOrEqual => return self.ir.compare(Comparison::Ge, left, right),
            Operator::Or => Binary::Or,
            Operator::And => Binary::And,
            Operator::Add => Binary::Add,
            Operator::Subtract => Binary::Sub,
            Operator::Multiply => Binary::Mul,
            Operator::Divide => Binary::Div,
            Operator::Remainder => Binary::Rem,
            Operator::Power => Binary::Pow,
        };
        self.ints.arithmetic(&mut self.ir, op, left, right)
    }

    fn on_array(&mut self, op: VectorOp, args: &[Value]) -> Value {
        self.ints.on_array(&mut self.ir, op, args)
    }

    fn choice(&mut self, [condition, if_true, if_false]: &[Expression; 3]) -> Value {
        let first = self.ir.new_block();
        let second = self.ir.new_block();
        let end = self.ir.new_block();
        let condition = self.value(condition);
        self.ir.branch(condition, first, second);
        let mut result = None;
        for (block, expression) in [(first, if_true), (second, if_false)] {
            self.ir.enter(block);
            let value = self.value(expression);
            let variable =
                *result.get_or_insert_with(|| self.ir.new_variable(self.ir.type_of(value)));
            self.ir.set(variable, value);
            self.ir.jump(end);
        }
        self.ir.enter(end);
        self.ir.get(result.expect("both branches were lowered"))
    }

    fn read(&mut self, name: Name) -> Value {
        self.ir.get(self.variables[&self.symbol(name)])
    }

    fn assign(&mut self, name: Name, value: Value) {
        let symbol = self.symbol(name);
        let ty = self.ir.type_of(value);
        let variable = *self.variables.entry(symbol).or_insert_with(|| self.ir.new_variable(ty));
        self.ir.set(variable, value);
    }

    fn symbol(&self, name: Name) -> SymbolId {
        self.index.meaning(name.span).expect("every variable was resolved")
    }

    fn at(&mut self, span: Span) {
        self.ir.set_line(self.file, self.source.line_number(span));
    }
}
