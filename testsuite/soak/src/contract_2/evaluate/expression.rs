//! Expressions. Operands are evaluated from left to right.

use std::ptr;

use super::operations::{binary, builtin, checked, convert, index, slice};
use super::{Evaluator, Fault, Site, Stop, UNDECIDED};
use crate::contract_2::abi;
use crate::contract_2::program::{Binary, Expression, Operation, types_of};
use crate::contract_2::value::Value;

impl Evaluator<'_> {
    pub(super) fn value(&mut self, expression: &Expression) -> Result<Value, Stop> {
        let site = Site::Expression(ptr::from_ref(expression));
        let value = self.compute(expression).map_err(|stop| stop.at(site))?;
        self.spend_on(&value, site)?;
        Ok(value)
    }

    pub(super) fn values(&mut self, expressions: &[Expression]) -> Result<Vec<Value>, Stop> {
        expressions.iter().map(|expression| self.value(expression)).collect()
    }

    /// Handles the operations that do not simply evaluate all their operands.
    fn compute(&mut self, expression: &Expression) -> Result<Value, Stop> {
        let operands = &expression.operands;
        match &expression.operation {
            Operation::Literal(value) => Ok(value.clone()),
            Operation::Variable(_) => {
                let place = self.locate(expression)?;
                Ok(self.resolve(&place)?.clone())
            }
            Operation::Pop => {
                let place = self.locate(&operands[0])?;
                Ok(self.resolve(&place)?.list_mut().pop().ok_or(Fault::NothingToPop)?)
            }
            Operation::Conditional => {
                let branch = if self.value(&operands[0])?.is_true() { 1 } else { 2 };
                self.value(&operands[branch])
            }
            Operation::Binary(operator @ (Binary::AndThen | Binary::OrElse)) => {
                let left = self.value(&operands[0])?;
                let is_decided = left.is_true() == (*operator == Binary::OrElse);
                if is_decided { Ok(left) } else { self.value(&operands[1]) }
            }
            Operation::Call(name) => {
                let arguments = self.values(operands)?;
                let callee = self.program.functions.iter().find(|it| it.name == *name);
                self.call(callee.ok_or(UNDECIDED)?, arguments)
            }
            _ => Ok(apply(expression, self.values(operands)?)?),
        }
    }
}

/// Applies the operation of an expression to the values of its operands.
fn apply(expression: &Expression, values: Vec<Value>) -> Result<Value, Fault> {
    let Expression { ty, operation, operands } = expression;
    match operation {
        Operation::Member(position) => Ok(values[0].list()[*position].clone()),
        Operation::Index => index(&values[0], &values[1], ty),
        Operation::Slice => slice(values[0].bytes(), &values[1], &values[2]),
        Operation::Length => Ok(Value::from_number(values[0].length())),
        Operation::Aggregate => Ok(Value::from_list(values)),
        Operation::NewArray => {
            let length = u8::try_from(values[0].number()).expect("a length is a `u8`");
            Ok(Value::from_list(vec![Value::zero(&ty.parts()[0]); length.into()]))
        }
        Operation::Not => Ok(Value::from_number(!values[0].is_true())),
        Operation::Negate => checked(ty, -values[0].number()),
        Operation::Complement => Ok(Value::Number(ty.wrap(!values[0].number()))),
        Operation::Binary(operator) => binary(*operator, &operands[0].ty, &values[0], &values[1]),
        Operation::Widen | Operation::Convert => convert(&values[0], &operands[0].ty, ty),
        Operation::Wrap => Ok(Value::Number(ty.wrap(values[0].number().clone()))),
        Operation::Builtin(function) => builtin(*function, &types_of(operands), &values),
        Operation::Decode => {
            let results = abi::decode(ty.results(), values[0].bytes()).ok_or(Fault::Malformed)?;
            Ok(Value::of_results(results))
        }
        _ => unreachable!("{operation:?} needs the evaluator"),
    }
}
