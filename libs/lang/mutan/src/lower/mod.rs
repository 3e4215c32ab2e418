//! A checked program to IR: one entry function. A value is an `i256`, or a `bool` until a word is
//! needed.

mod calls;
mod layout;
mod places;

use ct_ir::{
    Binary, Builder, Builtin, Comparison, Conversion, FileId, Function, Junction, Linkage, Module,
    Op, ShortCircuit, Signature, Terminator, Type, U256, Value,
};
use ct_source::symbols::SymbolIndex;
use ct_source::{SourceFile, Span};

use self::layout::Layout;
use crate::ast::{
    Arm, Expression, ExpressionKind, Link, Loop, Operation, Place, Program, Statement, Survey,
    WORD_BYTES,
};

/// Lowers a program for which [`crate::check`] found no error.
pub fn lower(program: &Program, index: &SymbolIndex, source: &SourceFile) -> Module {
    let mut module = Module::default();
    let file = module.locations.add_file(source.name());
    let signature = Signature { params: Vec::new(), result: Type::Void };
    let main = module.functions.push(Function::new("main".into(), signature, Linkage::Entry));
    let mut ir = Builder::new(&mut module, main);
    let layout = Layout::new(Survey::of(program), &mut ir);
    let mut lowering = Lowering { ir, index, source, file, layout };
    lowering.statements(&program.body);
    let Lowering { mut ir, layout, .. } = lowering;
    ir.terminate(Terminator::Halt(None));
    ir.finish();
    module.reserved_memory = layout.reserved_bytes();
    module
}

struct Lowering<'l> {
    ir: Builder<'l>,
    index: &'l SymbolIndex,
    source: &'l SourceFile,
    file: FileId,
    layout: Layout<'l>,
}

impl Lowering<'_> {
    fn statements(&mut self, statements: &[Statement]) {
        statements.iter().for_each(|statement| self.statement(statement));
    }

    fn statement(&mut self, statement: &Statement) {
        match statement {
            Statement::Declare(_, None) => {}
            Statement::Declare(declaration, Some(value)) => {
                self.assign(&Place::Variable(declaration.name), value)
            }
            Statement::Assign(place, value) => self.assign(place, value),
            Statement::Step(place, step, sign) => {
                self.at(*sign);
                let slot = self.slot(place);
                let old = self.load(slot);
                let new = self.with_number(*step, old, 1);
                self.store(slot, new);
            }
            Statement::Expression(expression) => _ = self.value(expression),
            Statement::Block(body) => self.statements(body),
            Statement::If { arms, otherwise } => {
                let end = self.ir.new_block();
                for Arm { setup, condition, body } in arms {
                    self.statements(setup.as_slice());
                    let (taken, next) = (self.ir.new_block(), self.ir.new_block());
                    self.condition(condition, taken, next);
                    self.ir.enter(taken);
                    self.statements(body);
                    self.ir.jump(end);
                    self.ir.enter(next);
                }
                self.statements(otherwise);
                self.ir.enter(end);
            }
            Statement::For(repeated) => {
                let Loop { keyword, setup, condition, step, body } = &**repeated;
                self.statements(setup.as_slice());
                self.at(*keyword);
                self.repeat(
                    |this, again, end| {
                        condition.iter().for_each(|test| this.condition(test, again, end))
                    },
                    |this| {
                        this.statements(body);
                        this.statements(step.as_slice());
                    },
                );
            }
            Statement::Return(value) => {
                let output = self.word(value);
                self.ir.terminate(Terminator::Halt(Some(output)));
            }
            Statement::Exit(span) => {
                self.at(*span);
                self.ir.terminate(Terminator::Halt(None));
            }
            Statement::Asm(block) => {
                self.at(block.span());
                let text = self.ir.intern(&block.balanced());
                self.ir.push(Op::Asm(text), &[], Type::Void);
            }
        }
    }

    /// A loop. `test` goes to the first block that it is given for another round, or to the second.
    fn repeat(
        &mut self,
        test: impl FnOnce(&mut Self, ct_ir::Block, ct_ir::Block),
        body: impl FnOnce(&mut Self),
    ) {
        let [top, again, end] = [(); 3].map(|()| self.ir.new_block());
        self.ir.enter(top);
        test(self, again, end);
        self.ir.enter(again);
        body(self);
        self.ir.jump(top);
        self.ir.enter(end);
    }

    fn assign(&mut self, place: &Place, value: &Expression) {
        self.at(value.span);
        let slot = self.slot(place);
        let value = self.word(value);
        self.store(slot, value);
    }

    fn word(&mut self, expression: &Expression) -> Value {
        let value = self.value(expression);
        self.widened(value)
    }

    fn widened(&mut self, value: Value) -> Value {
        match self.ir.type_of(value) {
            Type::Bool => self.ir.convert(Conversion::ZeroExtend, value, Type::I256),
            _ => value,
        }
    }

    fn value(&mut self, expression: &Expression) -> Value {
        self.at(expression.span);
        match &expression.kind {
            ExpressionKind::Literal(number, _) => self.ir.word(*number),
            ExpressionKind::Read(place) => {
                let slot = self.slot(place);
                self.load(slot)
            }
            ExpressionKind::Data(index) => self.data(index),
            ExpressionKind::Method(method) if method.reads == Builtin::BlockHash => {
                let number = self.ir.builtin(Builtin::BlockNumber, &[]);
                let parent = self.with_number(Binary::Sub, number, 1);
                self.ir.builtin(Builtin::BlockHash, &[parent])
            }
            ExpressionKind::Method(method) => self.ir.builtin(method.reads, &[]),
            ExpressionKind::SizeOf(name) => {
                self.number(self.variable(*name).0.words() * WORD_BYTES)
            }
            ExpressionKind::Not(signs, operand) => {
                let operand = self.value(operand);
                let test = if signs % 2 == 1 { Comparison::Eq } else { Comparison::Ne };
                self.ir.compare_with_zero(test, operand)
            }
            ExpressionKind::Power(operands) => {
                let operands: Vec<_> = operands.iter().map(|operand| self.word(operand)).collect();
                let raise = |exponent, base| self.ir.binary(Binary::UPow, base, exponent);
                operands.into_iter().rev().reduce(raise).expect("an operator has operands")
            }
            ExpressionKind::Chain(first, links) => {
                let first = self.value(first);
                links.iter().fold(first, |left, link| self.link(left, link))
            }
            ExpressionKind::Junction(..) => self.junction_value(expression),
            ExpressionKind::Call(call) => self.call(call),
            ExpressionKind::Create(value, script) => self.create(value, script),
        }
    }

    fn link(&mut self, left: Value, link: &Link) -> Value {
        let (left, right) = (self.widened(left), self.word(&link.operand));
        match link.operator.operation {
            Operation::Compute(op) => self.ir.binary(op, left, right),
            Operation::Compare(op) => self.ir.compare(op, left, right),
        }
    }

    /// A word of the call data. The offset of a vast index wraps, yet that word too must read as 0.
    fn data(&mut self, index: &Expression) -> Value {
        let index = self.word(index);
        let offset = self.with_number(Binary::Mul, index, WORD_BYTES);
        let word = self.ir.builtin(Builtin::DataLoad, &[offset]);
        let beyond_any_data = self.number(u32::MAX.into());
        let is_near = self.ir.compare(Comparison::ULt, index, beyond_any_data);
        self.or_zero(is_near, word)
    }

    /// `value` if `condition` holds, and 0 if not.
    fn or_zero(&mut self, condition: Value, value: Value) -> Value {
        let factor = self.widened(condition);
        self.ir.binary(Binary::Mul, value, factor)
    }

    fn number(&mut self, number: u64) -> Value {
        self.ir.word(U256::from(number))
    }

    fn with_number(&mut self, op: Binary, left: Value, right: u64) -> Value {
        let right = self.number(right);
        self.ir.binary(op, left, right)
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
        let ExpressionKind::Junction(junction, operands) = &expression.kind else { return None };
        Some((*junction, operands))
    }

    fn truth(&mut self, expression: &Expression) -> Value {
        let value = self.value(expression);
        self.ir.to_bool(value)
    }
}
