//! Arithmetic on integers of every width, checked or wrapping.
//!
//! An integer is held in a type of the IR that is at least as wide, its *container*. Where the exact
//! result always fits the container, it is computed there and compared with the limits of its own type.
//! Only the widest types need the classical tests for a carry.

use ct_ir::{self as ir, Binary, ChainOp, Comparison, Emit, Op, Overflow, U256, Value};

use super::code::{Code, Panic};
use crate::program::{BinaryOp, UnaryOp};
use crate::types::{IntType, Type};

impl Code<'_, '_> {
    pub fn unary(&mut self, op: UnaryOp, ty: &Type, operand: Value) -> Value {
        match (op, ty) {
            (UnaryOp::Not, _) => self.ir.compare_with_zero(Comparison::Eq, operand),
            (UnaryOp::Negate, Type::Int(int)) => {
                self.overflow_if(Comparison::Eq, operand, int.min());
                self.ir.negate(operand)
            }
            (UnaryOp::Complement, Type::Int(int)) => {
                let all_bits = if int.is_signed { U256::MAX } else { int.max() };
                self.compute(Binary::Xor, operand, all_bits)
            }
            (UnaryOp::Complement, Type::FixedBytes(count)) => {
                self.compute(Binary::Xor, operand, leading_bytes_mask(*count))
            }
            _ => unreachable!("the checker allows no such operand"),
        }
    }

    pub fn binary(&mut self, op: BinaryOp, ty: &Type, a: Value, b: Value) -> Value {
        match op {
            BinaryOp::And => return self.ir.binary(Binary::And, a, b),
            BinaryOp::Or => return self.ir.binary(Binary::Or, a, b),
            BinaryOp::Xor => return self.ir.binary(Binary::Xor, a, b),
            _ => {}
        }
        let &Type::Int(int) = ty else { unreachable!("only integers have arithmetic") };
        match op {
            BinaryOp::Add => self.checked_sum(Binary::Add, int, a, b),
            BinaryOp::Sub => self.checked_sum(Binary::Sub, int, a, b),
            BinaryOp::Mul => self.checked_product(int, a, b),
            BinaryOp::Div if int.is_signed => self.signed_quotient(int, a, b),
            BinaryOp::Div => self.ir.binary(Binary::UDiv, a, b),
            BinaryOp::Rem if int.is_signed => self.ir.binary(Binary::Rem, a, b),
            BinaryOp::Rem => self.ir.binary(Binary::URem, a, b),
            BinaryOp::Pow => self.checked_power(int, a, b),
            BinaryOp::WrappingAdd => self.wrapping(Binary::Add, int, a, b),
            BinaryOp::WrappingSub => self.wrapping(Binary::Sub, int, a, b),
            BinaryOp::WrappingMul => self.wrapping(Binary::Mul, int, a, b),
            BinaryOp::ShiftLeft => {
                let count = self.shift_count(b, a);
                self.wrapping(Binary::Shl, int, a, count)
            }
            BinaryOp::ShiftRight => {
                let count = self.shift_count(b, a);
                self.ir.binary(if int.is_signed { Binary::Shr } else { Binary::UShr }, a, count)
            }
            BinaryOp::And | BinaryOp::Or | BinaryOp::Xor => unreachable!("they are done above"),
        }
    }

    /// Keeps the low bits of a container that belong to `int`, and extends them again.
    pub fn wrap(&mut self, int: IntType, value: Value) -> Value {
        let spare_bits = self.spare_bits(int, value);
        if spare_bits == 0 {
            return value;
        }
        if !int.is_signed {
            return self.compute(Binary::And, value, int.max());
        }
        let raised = self.compute(Binary::Shl, value, spare_bits);
        self.compute(Binary::Shr, raised, spare_bits)
    }

    /// Panics unless a container holds a value of `int`.
    pub fn check_fits(&mut self, int: IntType, value: Value) {
        if self.spare_bits(int, value) == 0 {
            return;
        }
        if int.is_signed {
            let wrapped = self.wrap(int, value);
            self.overflow_if(Comparison::Ne, wrapped, value);
        } else {
            self.overflow_if(Comparison::UGt, value, int.max());
        }
    }

    pub fn overflow_if(&mut self, comparison: Comparison, left: Value, right: impl ir::Operand) {
        let overflows = self.test(comparison, left, right);
        self.panic_if(overflows, Panic::Overflow);
    }

    /// How many more bits the container of a value has than `int`.
    fn spare_bits(&self, int: IntType, value: Value) -> usize {
        let width = self.ir.type_of(value).width().expect("it is an integer");
        width - usize::from(int.bits)
    }

    fn wrapping(&mut self, op: Binary, int: IntType, a: Value, b: Value) -> Value {
        let result = self.ir.binary(op, a, b);
        self.wrap(int, result)
    }

    /// `op` is `Add` or `Sub`.
    fn checked_sum(&mut self, op: Binary, int: IntType, a: Value, b: Value) -> Value {
        if !int.is_signed && op == Binary::Sub {
            self.overflow_if(Comparison::ULt, a, b);
            return self.sub(a, b);
        }
        let result = self.ir.binary(op, a, b);
        if self.spare_bits(int, a) > 0 {
            self.check_fits(int, result);
        } else if int.is_signed {
            // Adding a negative number must make `a` less, and subtracting one must make it greater.
            let expected = if op == Binary::Add { Comparison::Lt } else { Comparison::Gt };
            let has_moved_so = self.test(expected, result, a);
            let is_negative = self.test(Comparison::Lt, b, 0);
            self.overflow_if(Comparison::Ne, has_moved_so, is_negative);
        } else {
            self.overflow_if(Comparison::ULt, result, a);
        }
        result
    }

    pub fn checked_product(&mut self, int: IntType, a: Value, b: Value) -> Value {
        if self.spare_bits(int, a) < usize::from(int.bits) {
            let test = if int.is_signed { Overflow::SignedMul } else { Overflow::UnsignedMul };
            let overflows = self.ir.push(Op::Overflows(test), &[a, b], ir::Type::Bool);
            self.panic_if(overflows, Panic::Overflow);
        }
        let result = self.ir.binary(Binary::Mul, a, b);
        self.check_fits(int, result);
        result
    }

    /// The least value divided by -1 is the only quotient that does not fit.
    fn signed_quotient(&mut self, int: IntType, a: Value, b: Value) -> Value {
        let is_least = self.test(Comparison::Eq, a, int.min());
        let is_minus_one = self.test(Comparison::Eq, b, -1);
        let overflows = self.ir.binary(Binary::And, is_least, is_minus_one);
        self.panic_if(overflows, Panic::Overflow);
        self.ir.binary(Binary::Div, a, b)
    }

    /// A count in the container of the value that it shifts. Any count past the width does the same.
    fn shift_count(&mut self, count: Value, shifted: Value) -> Value {
        let ty = self.ir.type_of(shifted);
        if self.ir.type_of(count).width() <= ty.width() {
            return self.resize(count, false, ty);
        }
        let most = self.word(256);
        let limited = self.smaller(false, count, most);
        self.resize(limited, false, ty)
    }

    pub fn smaller(&mut self, is_signed: bool, a: Value, b: Value) -> Value {
        let is_less = self.test(if is_signed { Comparison::Lt } else { Comparison::ULt }, a, b);
        self.select(is_less, a, b)
    }

    pub fn larger(&mut self, is_signed: bool, a: Value, b: Value) -> Value {
        let is_less = self.test(if is_signed { Comparison::Lt } else { Comparison::ULt }, a, b);
        self.select(is_less, b, a)
    }

    /// `addmod` or `mulmod`.
    pub fn modular(&mut self, op: ChainOp, operands: &[Value]) -> Value {
        let is_zero = self.test(Comparison::Eq, operands[2], 0);
        self.panic_if(is_zero, Panic::DivisionByZero);
        self.chain(op, operands)
    }

    /// ⌊a·b/d⌋, where the product may need 512 bits.
    ///
    /// The low half of the product is `a·b mod 2^256`, and the high half follows from that and
    /// `a·b mod (2^256 − 1)`. Taking away the remainder makes the division exact. An exact division by an
    /// odd number is a multiplication by its inverse modulo 2^256, so the factors of two go first.
    pub fn mul_div(&mut self, operands: &[Value]) -> Value {
        self.call_helper("mulDiv(u256)".into(), operands, ir::Type::I256, |code, params| {
            let &[a, b, divisor] = params else { unreachable!("it has three operands") };
            let low = code.ir.binary(Binary::Mul, a, b);
            let all_ones = code.word(U256::MAX);
            let folded = code.chain(ChainOp::MulMod, &[a, b, all_ones]);
            let high = code.sub(folded, low);
            let high = code.take_borrow(high, folded, low);
            let fits = code.test(Comparison::Eq, high, 0);
            code.when(fits, |code| {
                let quotient = code.ir.binary(Binary::UDiv, low, divisor);
                code.ir.terminate(ir::Terminator::Return(Some(quotient)));
            });
            let remainder = code.modular(ChainOp::MulMod, params);
            code.overflow_if(Comparison::ULe, divisor, high);
            let high = code.take_borrow(high, low, remainder);
            let low = code.sub(low, remainder);
            Some(code.exact_quotient(high, low, divisor))
        })
    }

    /// `value`, less 1 if taking `b` from `a` borrows.
    fn take_borrow(&mut self, value: Value, a: Value, b: Value) -> Value {
        let borrows = self.test(Comparison::ULt, a, b);
        let borrow = self.widen_to_word(borrows);
        self.sub(value, borrow)
    }

    /// The quotient of the 512 bits `high, low` by a divisor of theirs. It must fit a word.
    fn exact_quotient(&mut self, high: Value, low: Value, divisor: Value) -> Value {
        let negated = self.ir.negate(divisor);
        let twos = self.compute(Binary::And, divisor, negated);
        let odd_divisor = self.compute(Binary::UDivOrZero, divisor, twos);
        // 2^256 / twos is (2^256 − twos) / twos + 1.
        let complement = self.ir.negate(twos);
        let high_scale = self.compute(Binary::UDivOrZero, complement, twos);
        let high_scale = self.add(high_scale, 1);
        let from_high = self.compute(Binary::Mul, high, high_scale);
        let from_low = self.compute(Binary::UDivOrZero, low, twos);
        let dividend = self.compute(Binary::Or, from_high, from_low);

        // 3d xor 2 is the inverse of d modulo 2^4, and each step of Newton's method doubles the bits.
        let tripled = self.compute(Binary::Mul, odd_divisor, 3);
        let mut inverse = self.compute(Binary::Xor, tripled, 2);
        for _ in 0..6 {
            let product = self.compute(Binary::Mul, odd_divisor, inverse);
            let two = self.word(2);
            let correction = self.sub(two, product);
            inverse = self.compute(Binary::Mul, inverse, correction);
        }
        self.compute(Binary::Mul, dividend, inverse)
    }
}

/// The bits of a word that a `bytesN` uses.
pub(super) fn leading_bytes_mask(count: u8) -> U256 {
    U256::MAX << (256 - 8 * usize::from(count))
}
