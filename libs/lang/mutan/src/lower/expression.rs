//! Expressions.

use ct_ir::{
    Binary, Builder, ChainOp, Comparison, Conversion, Emit, Junction, ShortCircuit, Terminator,
    Type, Value,
};

use super::Lowering;
use crate::ast::{Operation, WORD_BYTES};
use crate::program::{Expression, ExpressionKind};

impl Lowering<'_> {
    pub(super) fn word(&mut self, expression: &Expression) -> Value {
        let value = self.value(expression);
        self.widened(value)
    }

    fn words(&mut self, expressions: &[Expression]) -> Vec<Value> {
        expressions.iter().map(|expression| self.word(expression)).collect()
    }

    fn widened(&mut self, value: Value) -> Value {
        match self.ir.type_of(value) {
            Type::Bool => self.ir.convert(Conversion::ZeroExtend, value, Type::I256),
            _ => value,
        }
    }

    pub(super) fn value(&mut self, expression: &Expression) -> Value {
        self.at(expression.span);
        match &expression.kind {
            ExpressionKind::Number(number) => self.ir.word(*number),
            ExpressionKind::Read(lvalue) => {
                let slot = self.slot(lvalue);
                self.load(slot)
            }
            ExpressionKind::Data(index) => self.data(index),
            ExpressionKind::ContextValue(ChainOp::BlockHash) => {
                let number = self.ir.apply(ChainOp::BlockNumber, &[]);
                let parent = self.with_number(Binary::Sub, number, 1);
                self.ir.apply(ChainOp::BlockHash, &[parent])
            }
            ExpressionKind::ContextValue(reads) => self.ir.apply(*reads, &[]),
            ExpressionKind::Not(signs, operand) => {
                let operand = self.value(operand);
                let test = if signs % 2 == 1 { Comparison::Eq } else { Comparison::Ne };
                self.ir.compare_with_zero(test, operand)
            }
            ExpressionKind::Power(operands) => {
                let mut bases = self.words(operands);
                let mut exponent = bases.pop().expect("an operator has operands");
                while let Some(base) = bases.pop() {
                    exponent = self.ir.binary(Binary::UPow, base, exponent);
                }
                exponent
            }
            ExpressionKind::Chain(first, links) => {
                let mut result = self.value(first);
                for (operation, operand) in links {
                    result = self.operate(*operation, result, operand);
                }
                result
            }
            ExpressionKind::Junction(..) => self.junction_value(expression),
            ExpressionKind::Call(function, args) => {
                let args = self.words(args);
                self.ir.call(self.shared.functions[*function], &args)
            }
            ExpressionKind::Message(message) => self.message(message),
            ExpressionKind::Create(value, script) => self.create(value, script),
            ExpressionKind::Sha3(variable, length) => self.sha3(*variable, length),
            ExpressionKind::Print(value) => self.print(value),
            ExpressionKind::Balance(account) => {
                let account = self.word(account);
                self.ir.apply(ChainOp::Balance, &[account])
            }
            ExpressionKind::Byte(word, index) => {
                let word = self.word(word);
                let index = self.word(index);
                self.ir.apply(ChainOp::Byte, &[index, word])
            }
            ExpressionKind::Stop => self.end_run(Terminator::Halt(None)),
            ExpressionKind::Suicide(heir) => {
                let heir = self.word(heir);
                self.ir.apply(ChainOp::SelfDestruct, &[heir]);
                self.end_run(Terminator::Abort)
            }
        }
    }

    /// Gives a value for the rest of the expression, which is never reached.
    fn end_run(&mut self, ending: Terminator) -> Value {
        self.ir.terminate(ending);
        self.number(0)
    }

    fn operate(&mut self, operation: Operation, left: Value, right: &Expression) -> Value {
        let left = self.widened(left);
        let right = self.word(right);
        match operation {
            Operation::Compute(op) => self.ir.binary(op, left, right),
            Operation::Compare(op) => self.ir.compare(op, left, right),
        }
    }

    /// A word of the call data. The offset of a vast index wraps, yet that word too must read as 0.
    fn data(&mut self, index: &Expression) -> Value {
        let index = self.word(index);
        let offset = self.with_number(Binary::Mul, index, WORD_BYTES);
        let word = self.ir.apply(ChainOp::DataLoad, &[offset]);
        let beyond_any_data = self.number(u32::MAX.into());
        let is_near = self.ir.compare(Comparison::ULt, index, beyond_any_data);
        let one_if_near = self.widened(is_near);
        self.ir.binary(Binary::Mul, word, one_if_near)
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
