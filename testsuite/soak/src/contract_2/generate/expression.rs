//! Expressions of a given type. `depth` bounds how far one nests.

use super::place::is_path;
use super::{Callee, Generator};
use crate::contract_2::abi::part_types;
use crate::contract_2::program::{Binary, Builtin, Expression, Operation};
use crate::contract_2::types::{Type, U8, U256};

#[rustfmt::skip]
const ARITHMETIC: [Binary; 17] = [
    Binary::Add, Binary::Add, Binary::Sub, Binary::Sub, Binary::Mul, Binary::Mul, Binary::Div,
    Binary::Rem, Binary::Pow, Binary::WrappingAdd, Binary::WrappingSub, Binary::WrappingMul,
    Binary::Shl, Binary::Shr, Binary::And, Binary::Or, Binary::Xor,
];
const BITWISE: [Binary; 3] = [Binary::And, Binary::Or, Binary::Xor];
const EQUALITIES: [Binary; 2] = [Binary::Eq, Binary::Ne];
const ORDERINGS: [Binary; 4] = [Binary::Lt, Binary::Le, Binary::Gt, Binary::Ge];

impl Generator {
    /// For a position that needs the type, where an array literal or a narrower integer may stand.
    pub(super) fn in_context(&mut self, ty: &Type, depth: u8) -> Expression {
        match ty {
            Type::Tuple(parts) if parts.is_empty() => Expression::zero(ty),
            Type::Array(_) if self.chance(30) => {
                let length = self.random.usize(..=3);
                self.aggregate(ty, length, depth, Self::in_context)
            }
            Type::Tuple(parts) if self.chance(70) => {
                self.aggregate(ty, parts.len(), depth + 1, Self::in_context)
            }
            _ => self.expression(ty, depth),
        }
    }

    /// An expression that has the type wherever it stands.
    pub(super) fn expression(&mut self, ty: &Type, depth: u8) -> Expression {
        let is_leaf = depth == 0 || self.chance(if ty.is_printable() { 20 } else { 50 });
        let drawn = match self.random.u8(..100) {
            _ if is_leaf => self.leaf(ty),
            0..6 if !matches!(ty, Type::Tuple(_)) => Some(self.conditional(ty, depth - 1)),
            6..30 => self.call_for(ty, depth - 1),
            30..35 => self.pop(ty),
            35..39 => self.decoding(ty, depth - 1),
            _ => None,
        };
        match drawn {
            Some(expression) => expression,
            None if is_leaf && ty.is_printable() => self.literal(ty),
            None => self.operation(ty, depth.saturating_sub(1)),
        }
    }

    fn leaf(&mut self, ty: &Type) -> Option<Expression> {
        if self.chance(15) {
            return None;
        }
        let same = self.readable(&|it| it == ty);
        if same.is_some() || !ty.is_integer() {
            return same;
        }
        let other = self.readable(&Type::is_integer)?;
        Some(self.integer_conversion(other, ty))
    }

    fn conditional(&mut self, ty: &Type, depth: u8) -> Expression {
        let test = self.expression(&Type::Bool, depth);
        let then = self.expression(ty, depth);
        let otherwise = self.expression(ty, depth);
        Expression::new(ty, Operation::Conditional, [test, then, otherwise])
    }

    /// A call that gives the type, or something that holds it.
    fn call_for(&mut self, ty: &Type, depth: u8) -> Option<Expression> {
        let wanted = |it: &Type| it == ty;
        let call = self.call(&|result| result.holds(&wanted), depth)?;
        Some(self.part(call, &wanted))
    }

    pub(super) fn call(&mut self, result: &dyn Fn(&Type) -> bool, depth: u8) -> Option<Expression> {
        let mut candidates = self.callees.clone();
        candidates.retain(|it| result(&it.result));
        let callee = self.pick_any(&candidates)?;
        let mut call = self.call_of(&callee, depth);
        if callee.is_recursive {
            call.operands[0] = Expression::number(&U8, self.random.u8(..4));
        }
        Some(call)
    }

    pub(super) fn call_of(&mut self, callee: &Callee, depth: u8) -> Expression {
        let arguments: Vec<Expression> =
            callee.parameters.iter().map(|it| self.in_context(&it.ty, depth)).collect();
        Expression::new(&callee.result, Operation::Call(callee.name), arguments)
    }

    fn pop(&mut self, ty: &Type) -> Option<Expression> {
        let array = self.stored(&|it| matches!(it, Type::Array(element) if **element == *ty))?;
        Some(Expression::new(ty, Operation::Pop, [array]))
    }

    /// Decodes the encoding of a value, which may be of another type or cut short.
    fn decoding(&mut self, ty: &Type, depth: u8) -> Option<Expression> {
        if self.frame.is_constant {
            return None;
        }
        let mut encoded = Vec::new();
        for part in ty.results() {
            let part = if self.chance(10) { self.value_type() } else { part.clone() };
            encoded.push(self.expression(&part, depth));
        }
        let mut data = Expression::new(&Type::Bytes, Operation::Builtin(Builtin::Encode), encoded);
        if self.chance(10) {
            let end = Expression::number(&U8, self.pick(&[31, 32, 64, 65, 96, 128]));
            let operands = [data, Expression::number(&U8, 0), end];
            data = Expression::new(&Type::Bytes, Operation::Slice, operands);
        }
        Some(Expression::new(ty, Operation::Decode, [data]))
    }

    fn operation(&mut self, ty: &Type, depth: u8) -> Expression {
        match ty {
            Type::Bool => self.condition(depth),
            Type::Unsigned(_) | Type::Signed(_) => self.integer(ty, depth),
            Type::Address => self.converted(&Type::Unsigned(160), ty, depth),
            Type::FixedBytes(count) => self.fixed_bytes(*count, depth),
            Type::Enum(..) => {
                let from = self.integer_type();
                self.converted(&from, ty, depth)
            }
            Type::Bytes | Type::String => self.text(ty, depth),
            Type::Array(_) => self.literal(ty),
            Type::FixedArray(_, length) => self.aggregate(ty, *length, depth, Self::expression),
            Type::Struct(..) => self.aggregate(ty, 0, depth, Self::in_context),
            Type::Tuple(_) => self.aggregate(ty, 0, depth, Self::expression),
            Type::Dict(..) => unreachable!("a Dict is no value"),
        }
    }

    /// `length` counts only for an array.
    fn aggregate(
        &mut self,
        ty: &Type,
        length: usize,
        depth: u8,
        draw_part: fn(&mut Self, &Type, u8) -> Expression,
    ) -> Expression {
        let types =
            if let Type::Tuple(parts) = ty { parts.to_vec() } else { part_types(ty, length) };
        let parts: Vec<Expression> =
            types.iter().map(|part| draw_part(self, part, depth.saturating_sub(1))).collect();
        Expression::new(ty, Operation::Aggregate, parts)
    }

    /// An operation on new operands of these types.
    fn applied(
        &mut self,
        result: &Type,
        operation: Operation,
        operands: &[&Type],
        depth: u8,
    ) -> Expression {
        let operands: Vec<Expression> =
            operands.iter().map(|ty| self.expression(ty, depth)).collect();
        Expression::new(result, operation, operands)
    }

    fn converted(&mut self, from: &Type, to: &Type, depth: u8) -> Expression {
        self.applied(to, Operation::Convert, &[from], depth)
    }

    pub(super) fn condition(&mut self, depth: u8) -> Expression {
        let mut compared = self.printable_type();
        let operator = match self.random.u8(..10) {
            0 => return self.applied(&Type::Bool, Operation::Not, &[&Type::Bool], depth),
            1 | 2 => {
                compared = Type::Bool;
                self.pick(&[Binary::AndThen, Binary::OrElse])
            }
            3..8 if compared.is_scalar() && compared != Type::Bool => self.pick(&ORDERINGS),
            _ => self.pick(&EQUALITIES),
        };
        self.applied(&Type::Bool, Operation::Binary(operator), &[&compared, &compared], depth)
    }

    /// An operator that applies to the type, with its right operand.
    pub(super) fn link(&mut self, ty: &Type, depth: u8) -> (Binary, Expression) {
        let operator = match ty {
            Type::Bytes | Type::String => Binary::Add,
            Type::FixedBytes(_) => self.pick(&BITWISE),
            _ => self.pick(&ARITHMETIC),
        };
        if !operator.takes_count() {
            return (operator, self.expression(ty, depth));
        }
        let variable = self.readable(&|it| matches!(it, Type::Unsigned(_)));
        let count = match variable {
            Some(variable) if self.chance(40) => variable,
            _ if self.chance(60) => Expression::number(&U8, self.random.u8(..9)),
            _ => {
                let bits = 8 * ty.width().expect("it is an integer");
                Expression::number(&Type::Unsigned(16), bits + 1 - self.random.usize(..4))
            }
        };
        (operator, count)
    }

    fn arithmetic(&mut self, ty: &Type, depth: u8) -> Expression {
        let left = self.expression(ty, depth);
        let (operator, right) = self.link(ty, depth);
        Expression::arithmetic(left, operator, right)
    }

    fn integer(&mut self, ty: &Type, depth: u8) -> Expression {
        match self.random.u8(..20) {
            0 => self.applied(ty, Operation::Complement, &[ty], depth),
            1 if matches!(ty, Type::Signed(_)) => self.applied(ty, Operation::Negate, &[ty], depth),
            2 => {
                let function = self.pick(&[Builtin::Min, Builtin::Max]);
                self.applied(ty, Operation::Builtin(function), &[ty, ty], depth)
            }
            3..6 => {
                let from =
                    if self.chance(70) { self.integer_type() } else { self.new_integer_type() };
                let other = self.expression(&from, depth);
                self.integer_conversion(other, ty)
            }
            6..9 => {
                let other = self.measurement(depth);
                self.integer_conversion(other, ty)
            }
            _ => self.arithmetic(ty, depth),
        }
    }

    fn integer_conversion(&mut self, value: Expression, to: &Type) -> Expression {
        let operation = match &value.ty {
            from if from == to => return value,
            from if from.widens_to(to) => Operation::Widen,
            _ if self.chance(65) => Operation::Wrap,
            _ => Operation::Convert,
        };
        Expression::new(to, operation, [value])
    }

    /// An integer that only one operation gives, in the type that this has.
    fn measurement(&mut self, depth: u8) -> Expression {
        match self.random.u8(..10) {
            0..3 => {
                let sequence = self.readable(&|it| it.element().is_some() || it.is_byte_string());
                let sequence = sequence.unwrap_or_else(|| self.expression(&Type::String, depth));
                Expression::new(&U256, Operation::Length, [sequence])
            }
            3..5 => {
                let ty = self.byte_string_type();
                let text = self.expression(&ty, depth);
                self.indexed(text, &U8)
            }
            5..7 => {
                let function = self.pick(&[Builtin::AddMod, Builtin::MulMod, Builtin::MulDiv]);
                self.applied(&U256, Operation::Builtin(function), &[&U256; 3], depth)
            }
            _ => {
                let from = match self.scalar_type() {
                    Type::Bool | Type::Signed(_) | Type::Unsigned(_) => {
                        Type::FixedBytes(self.pick(&[20, 32, 32]))
                    }
                    other => other,
                };
                let to = Type::Unsigned(8 * from.width().expect("it is a scalar"));
                self.converted(&from, &to, depth + 1)
            }
        }
    }

    fn fixed_bytes(&mut self, count: usize, depth: u8) -> Expression {
        let ty = Type::FixedBytes(count);
        let hash = match (count, self.random.u8(..10)) {
            (32, 0..5) => Builtin::Keccak256,
            (32, 5) => Builtin::Sha256,
            (20, 0..3) => Builtin::Ripemd160,
            (_, 0..7) => return self.converted(&Type::Unsigned(8 * count), &ty, depth),
            _ => return self.arithmetic(&ty, depth),
        };
        let hashed = self.byte_string_type();
        self.applied(&ty, Operation::Builtin(hash), &[&hashed], depth)
    }

    fn text(&mut self, ty: &Type, depth: u8) -> Expression {
        let is_string = *ty == Type::String;
        match self.random.u8(..20) {
            0..7 => self.arithmetic(ty, depth),
            7..12 => self.slice(ty, depth),
            12..14 => {
                self.converted(if is_string { &Type::Bytes } else { &Type::String }, ty, depth)
            }
            _ if is_string => {
                let shown = self.scalar_type();
                self.converted(&shown, ty, depth)
            }
            kind => {
                let mut types = self.several(1, 3, Self::value_type);
                let is_packable =
                    |ty: &Type| ty.is_printable() || ty.element().is_some_and(Type::is_scalar);
                let is_packed = kind < 17 && types.iter().any(is_packable);
                types.retain(|ty| !is_packed || is_packable(ty));
                let function = if is_packed { Builtin::EncodePacked } else { Builtin::Encode };
                self.applied(ty, Operation::Builtin(function), &Vec::from_iter(&types), depth)
            }
        }
    }

    fn slice(&mut self, ty: &Type, depth: u8) -> Expression {
        let text = self.expression(ty, depth);
        let start = self.pick(&[0, 0, 1, 2]);
        let mut from = Expression::number(&U256, start);
        let mut to = Expression::number(&U256, start + self.pick(&[0, 1, 30, 31, 32, 33]));
        if is_path(&text) && self.chance(70) {
            let length = Expression::new(&U256, Operation::Length, [text.clone()]);
            let at_most_length = |bound| {
                Expression::new(&U256, Operation::Builtin(Builtin::Min), [bound, length.clone()])
            };
            from = at_most_length(from);
            to = at_most_length(to);
        } else if self.chance(20) {
            to = self.whole_variable(&Type::is_integer).unwrap_or(to);
        }
        Expression::new(ty, Operation::Slice, [text, from, to])
    }
}
