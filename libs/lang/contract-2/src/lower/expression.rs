//! Expressions. Their operands are evaluated once, from left to right.

use ct_ir::{self as ir, Builder, Emit, Junction, Operand, ShortCircuit, U256, Value};

use super::code::{Code, Panic};
use super::ownership::Use;
use super::table::table_words;
use crate::program::{Comparison, Expr, ExprKind, Link};
use crate::types::Type;

impl Code<'_, '_> {
    /// Evaluates an expression that has one value, for a use that borrows it.
    pub fn value(&mut self, expression: &Expr) -> Value {
        self.value_for(expression, Use::Borrow)
    }

    /// Evaluates an expression that has one value.
    pub fn value_for(&mut self, expression: &Expr, wanted: Use) -> Value {
        let ty = &expression.ty;
        match &expression.kind {
            ExprKind::Scalar(word) => {
                let ty = self.ir_type(ty);
                word.into_value(&mut self.ir, ty)
            }
            ExprKind::Bytes(bytes) => self.literal(bytes),
            ExprKind::Zero => self.zero(ty),
            ExprKind::Read(place) => match self.table_element(place) {
                Some(element) => element,
                None => self.read_place(place, wanted),
            },
            ExprKind::Length(sequence) => self.length(sequence),
            ExprKind::Slice(operands) => {
                let [text, from, to] = operands.each_ref().map(|operand| self.value(operand));
                self.slice(text, from, to)
            }
            ExprKind::Unary(op, operand) => {
                let operand = self.value(operand);
                self.unary(*op, ty, operand)
            }
            ExprKind::Chain(first, links) => self.operator_chain(first, links),
            ExprKind::Compare(comparison, operands) => self.compare(*comparison, operands),
            ExprKind::Concat(_) => {
                let parts = self.concat_parts(expression);
                self.join_parts(&parts)
            }
            ExprKind::All(_) | ExprKind::Any(_) => self.junction_value(expression),
            ExprKind::Convert(operand) => {
                let value = self.value_for(operand, wanted);
                self.convert(value, &operand.ty, ty)
            }
            ExprKind::Wrap(operand) => {
                let value = self.value(operand);
                self.wrap_integer(value, &operand.ty, ty)
            }
            ExprKind::Show(operand) => {
                let value = self.value(operand);
                self.show(&operand.ty, value)
            }
            ExprKind::Aggregate(parts) => match table_words(parts) {
                Some(words) => self.table(ty, parts, words),
                None => self.aggregate(ty, parts, wanted),
            },
            ExprKind::NewArray(length) => {
                let length = self.value(length);
                let length = self.narrow_to_size(length, Panic::TooLarge);
                self.zeros(ty, length)
            }
            ExprKind::Pop(array) => self.pop(array, true).expect("the element was asked for"),
            _ => self.values_for(expression, &[wanted])[0],
        }
    }

    /// Evaluates an expression to as many values as its type has parts, all for one use.
    pub fn values(&mut self, expression: &Expr, wanted: Use) -> Vec<Value> {
        self.values_for(expression, &vec![wanted; expression.ty.parts().len()])
    }

    /// The same, with a use for each part.
    pub fn values_for(&mut self, expression: &Expr, uses: &[Use]) -> Vec<Value> {
        let types = expression.ty.parts();
        match &expression.kind {
            ExprKind::Tuple(parts) => {
                parts.iter().zip(uses).map(|(part, &wanted)| self.value_for(part, wanted)).collect()
            }
            ExprKind::Convert(operand) if types.len() > 1 => {
                let mut values = self.values_for(operand, uses);
                for (position, from) in operand.ty.parts().iter().enumerate() {
                    values[position] = self.convert(values[position], from, &types[position]);
                }
                values
            }
            ExprKind::Conditional(arms, otherwise) => self.conditional(arms, otherwise, uses),
            ExprKind::Call(callee, args) => {
                let is_kept = uses.iter().any(|&wanted| wanted != Use::Borrow);
                let mut values =
                    self.call(*callee, args, if is_kept { Use::SHARE } else { Use::Borrow });
                for (position, value) in values.iter_mut().enumerate() {
                    *value = self.adapt(&types[position], *value, 0, uses[position]);
                }
                values
            }
            ExprKind::Push(array, value) => {
                self.push(array, value);
                Vec::new()
            }
            // What these three decode is new, and shares nothing.
            ExprKind::ExternalCall(call) => self.external_call(call),
            ExprKind::Create(create) => vec![self.create(create)],
            ExprKind::Builtin(builtin, args) => self.builtin(*builtin, args, &expression.ty),
            _ => vec![self.value_for(expression, uses[0])],
        }
    }

    fn operator_chain(&mut self, first: &Expr, links: &[Link]) -> Value {
        let mut result = self.value(first);
        let mut ty = &first.ty;
        for link in links {
            let left = self.convert(result, ty, &link.ty);
            let right = self.value(&link.operand);
            result = self.binary(link.op, &link.ty, left, right);
            ty = &link.ty;
        }
        result
    }

    fn compare(&mut self, comparison: Comparison, [left, right]: &[Expr; 2]) -> Value {
        use ir::Comparison::*;
        let ty = &left.ty;
        if ty.is_byte_string() {
            let is_equal = self.strings_are_equal(left, right);
            return match comparison {
                Comparison::Equal => is_equal,
                _ => self.ir.compare_with_zero(Eq, is_equal),
            };
        }
        let left = self.value(left);
        let right = self.value(right);
        let (signed, unsigned) = match comparison {
            Comparison::Equal => (Eq, Eq),
            Comparison::NotEqual => (Ne, Ne),
            Comparison::Less => (Lt, ULt),
            Comparison::LessOrEqual => (Le, ULe),
            Comparison::Greater => (Gt, UGt),
            Comparison::GreaterOrEqual => (Ge, UGe),
        };
        self.ir.compare(if ty.is_signed() { signed } else { unsigned }, left, right)
    }

    fn conditional(&mut self, arms: &[(Expr, Expr)], otherwise: &Expr, uses: &[Use]) -> Vec<Value> {
        let mut results = Vec::new();
        for ty in otherwise.ty.parts() {
            let ty = self.ir_type(ty);
            results.push(self.ir.new_variable(ty));
        }
        let evaluate = |code: &mut Self, arm: &Expr| {
            let values = code.values_for(arm, uses);
            for (&result, value) in results.iter().zip(values) {
                code.ir.set(result, value);
            }
        };
        let mut ends = Vec::new();
        for (test, arm) in arms {
            let taken = self.ir.new_block();
            let skipped = self.ir.new_block();
            self.condition(test, taken, skipped);
            self.ir.enter(taken);
            evaluate(self, arm);
            ends.extend(self.ir.suspend());
            self.ir.enter(skipped);
        }
        evaluate(self, otherwise);
        self.join(ends);
        results.iter().map(|&result| self.ir.get(result)).collect()
    }

    /// A `const` is written out at each use. All uses of a long one share the code that builds it.
    fn table(&mut self, ty: &Type, parts: &[Expr], words: Vec<U256>) -> Value {
        let number = self.table_number(words);
        let name = self.helper_name(&format!("table {number} of"), ty);
        let result = self.ir_type(ty);
        self.call_helper(name, &[], result, |code, _| Some(code.aggregate(ty, parts, Use::SHARE)))
    }

    fn aggregate(&mut self, ty: &Type, parts: &[Expr], wanted: Use) -> Value {
        let values: Vec<Value> =
            parts.iter().map(|part| self.value_for(part, wanted.of_parts())).collect();
        if let Type::Struct(_) = ty {
            return self.new_record(ty, &values);
        }
        let length = self.size(values.len());
        let vector = self.unfilled_vector(ty, length);
        let elements = self.elements(vector);
        for (index, value) in values.into_iter().enumerate() {
            let position = elements.position(&mut self.ir, index);
            elements.set(&mut self.ir, position, value);
        }
        vector
    }
}

impl<'c> ShortCircuit<'c, Expr> for Code<'c, '_> {
    fn builder(&mut self) -> &mut Builder<'c> {
        self.ir()
    }

    fn junction(expression: &Expr) -> Option<(Junction, &[Expr])> {
        match &expression.kind {
            ExprKind::All(operands) => Some((Junction::All, operands)),
            ExprKind::Any(operands) => Some((Junction::Any, operands)),
            _ => None,
        }
    }

    fn truth(&mut self, expression: &Expr) -> Value {
        self.value(expression)
    }
}
