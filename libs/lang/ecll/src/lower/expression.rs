//! Expressions. A truth value stays a `bool` until a word is needed.

use ct_ir::{Binary, ChainOp, Comparison, Conversion, Emit, Op, Type, U256, Value};

use super::{Lowering, WORD};
use crate::ast::*;
use crate::builtins::{ContextValue, Function};

impl Lowering<'_> {
    pub(super) fn value(&mut self, value: &Expression) -> Value {
        let value = self.word_or_bool(value);
        self.widen(value)
    }

    pub(super) fn word_or_bool(&mut self, value: &Expression) -> Value {
        match &value.kind {
            ExpressionKind::Number(number) => self.ir.word(*number),
            ExpressionKind::NoData => self.number(0),
            ExpressionKind::Name(name) if let Some(special) = ContextValue::named(name.text) => {
                self.special(special)
            }
            ExpressionKind::Name(name)
                if let Some(constant) = self.settings.constant(name.text) =>
            {
                self.ir.word(constant)
            }
            ExpressionKind::Name(_) | ExpressionKind::Index(..) => {
                let lvalue = self.lvalue(value);
                self.read(lvalue)
            }
            ExpressionKind::Call(call) => self.call(call),
            ExpressionKind::Negate(operand) => {
                let operand = self.value(operand);
                self.ir.negate(operand)
            }
            ExpressionKind::Not(operand) => {
                let operand = self.word_or_bool(operand);
                self.ir.compare_with_zero(Comparison::Eq, operand)
            }
            ExpressionKind::Chain(first, links) => {
                let mut result = self.word_or_bool(first);
                for link in links {
                    let right = self.word_or_bool(&link.operand);
                    result = self.operate(link.operator, result, right);
                }
                result
            }
            ExpressionKind::Power(operands) => {
                let values = self.values(operands).into_iter().rev();
                let raise = |exponent, base| self.ir.binary(Binary::UPow, base, exponent);
                values.reduce(raise).expect("a power has operands")
            }
        }
    }

    fn values(&mut self, expressions: &[Expression]) -> Vec<Value> {
        expressions.iter().map(|value| self.value(value)).collect()
    }

    fn widen(&mut self, value: Value) -> Value {
        match self.ir.type_of(value) {
            Type::Bool => self.ir.convert(Conversion::ZeroExtend, value, WORD),
            _ => value,
        }
    }

    pub(super) fn operate(&mut self, operator: Operator, left: Value, right: Value) -> Value {
        let is_logical = matches!(operator, Operator::And | Operator::Or);
        let [left, right] = [left, right]
            .map(|operand| if is_logical { self.ir.to_bool(operand) } else { self.widen(operand) });
        let ir = &mut self.ir;
        match operator {
            Operator::Or => ir.binary(Binary::Or, left, right),
            Operator::And => ir.binary(Binary::And, left, right),
            Operator::Equal => ir.compare(Comparison::Eq, left, right),
            Operator::NotEqual => ir.compare(Comparison::Ne, left, right),
            Operator::Less => ir.compare(Comparison::ULt, left, right),
            Operator::LessOrEqual => ir.compare(Comparison::ULe, left, right),
            Operator::Greater => ir.compare(Comparison::UGt, left, right),
            Operator::GreaterOrEqual => ir.compare(Comparison::UGe, left, right),
            Operator::Add => ir.binary(Binary::Add, left, right),
            Operator::Subtract => ir.binary(Binary::Sub, left, right),
            Operator::Multiply => ir.binary(Binary::Mul, left, right),
            Operator::Divide => ir.binary(Binary::UDivOrZero, left, right),
            Operator::Remainder => ir.binary(Binary::URemOrZero, left, right),
            Operator::SignedDivide => ir.binary(Binary::DivOrZero, left, right),
            Operator::SignedRemainder => ir.binary(Binary::RemOrZero, left, right),
        }
    }

    fn special(&mut self, special: ContextValue) -> Value {
        let source = match special {
            ContextValue::DataCount => ChainOp::DataSize,
            ContextValue::Value => ChainOp::CallValue,
            ContextValue::Sender => ChainOp::Caller,
            ContextValue::Address => ChainOp::Address,
            ContextValue::Number | ContextValue::ParentHash => ChainOp::BlockNumber,
            ContextValue::Difficulty => ChainOp::BlockRandom,
            ContextValue::Timestamp => ChainOp::BlockTime,
            ContextValue::BaseFee => ChainOp::BlockBaseFee,
            ContextValue::Coinbase => ChainOp::BlockCoinbase,
            ContextValue::Gas => ChainOp::Gas,
            ContextValue::GasPrice => ChainOp::GasPrice,
            ContextValue::Balance => ChainOp::OwnBalance,
        };
        let value = self.ir.apply(source, &[]);
        match special {
            ContextValue::DataCount => {
                let rounded_up = self.with_number(Binary::Add, value, 31);
                self.with_number(Binary::UShr, rounded_up, 5)
            }
            ContextValue::ParentHash => {
                let parent = self.with_number(Binary::Sub, value, 1);
                self.ir.apply(ChainOp::BlockHash, &[parent])
            }
            _ => value,
        }
    }

    pub(super) fn data_word(&mut self, index: Value) -> Value {
        let offset = self.with_number(Binary::Shl, index, 5);
        let word = self.ir.apply(ChainOp::DataLoad, &[offset]);
        // The offset of a huge index wraps round to the start of the data.
        let limit = self.ir.word(U256::from(u32::MAX));
        let is_sane = self.ir.compare(Comparison::ULt, index, limit);
        self.operate(Operator::Multiply, word, is_sane)
    }

    /// `first` if it stands in this relation to `second`, and else `second`.
    fn choose(&mut self, relation: Comparison, first: Value, second: Value) -> Value {
        let holds = self.ir.compare(relation, first, second);
        self.ir.push(Op::Select, &[holds, first, second], WORD)
    }

    pub(super) fn call(&mut self, call: &Call) -> Value {
        let Call { callee, args } = call;
        let mut values = self.values(args);
        match Function::of(call).expect("calls have been checked") {
            Function::Array => self.new_array(),
            Function::Balance => self.ir.apply(ChainOp::Balance, &values),
            Function::Min => self.choose(Comparison::ULt, values[0], values[1]),
            Function::Max => self.choose(Comparison::UGt, values[0], values[1]),
            Function::HashWord => self.routine("sha3_of_word", &values),
            Function::Pay => {
                let no_data = self.number(0);
                self.routine("mktx", &[values[0], values[1], no_data, no_data])
            }
            Function::Send if args.iter().any(Expression::is_no_data) => {
                values[2..].fill(self.number(0));
                self.routine(callee.text, &values)
            }
            Function::Hash | Function::Send => {
                self.save_cells();
                self.routine(callee.text, &values)
            }
            _ => self.routine(callee.text, &values),
        }
    }
}
