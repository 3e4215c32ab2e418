//! Arithmetic on an `i256` that is held as four `i64`, called its limbs.
//!
//! All of it is free of branches. It skips the work for a limb that is the constant zero, which is
//! common: most constants are small, and many words are widened from 64 bits.

use ct_ir::{Binary, Comparison, Constant, Conversion, Type, Value};

use super::editor::Editor;

pub(super) const LIMB_COUNT: usize = 4;
const LIMB_BITS: i64 = 64;

/// The least significant limb comes first.
pub(super) type Limbs = [Value; LIMB_COUNT];

/// A sum or a difference of limbs, and whether it has wrapped.
struct Wrapping {
    limb: Value,
    has_wrapped: Value,
}

impl Editor<'_> {
    /// Gives `None` for the operations that are left to the routines of the runtime.
    pub fn wide_binary(&mut self, op: Binary, a: Limbs, b: Limbs) -> Option<Limbs> {
        Some(match op {
            Binary::And | Binary::Or | Binary::Xor => {
                std::array::from_fn(|position| self.binary(op, a[position], b[position]))
            }
            Binary::Add | Binary::Sub => self.wide_sum(op, a, b),
            Binary::Mul => self.wide_product(a, b),
            Binary::Shl | Binary::Shr | Binary::UShr => self.wide_shift(op, a, b),
            _ => return None,
        })
    }

    pub fn wide_compare(&mut self, op: Comparison, a: Limbs, b: Limbs) -> Value {
        use Comparison::*;
        match op {
            Eq | Ne => {
                let mut difference = self.int(0);
                for (a_limb, b_limb) in a.into_iter().zip(b) {
                    let bits = self.binary(Binary::Xor, a_limb, b_limb);
                    difference = self.binary(Binary::Or, difference, bits);
                }
                self.compare_with(op, difference, 0)
            }
            Lt | ULt => self.wide_less(op, a, b),
            Gt | UGt => self.wide_less(op.swapped(), b, a),
            Le | Ge | ULe | UGe => {
                let opposite = self.wide_compare(op.negated(), a, b);
                let no = self.no();
                self.compare(Eq, opposite, no)
            }
        }
    }

    /// `op` is `ZeroExtend` or `SignExtend`.
    pub fn wide_extend(&mut self, op: Conversion, value: Value) -> Limbs {
        let low = self.convert(op, value, Type::I64);
        let upper = if op == Conversion::SignExtend { self.sign_of(low) } else { self.int(0) };
        [low, upper, upper, upper]
    }

    pub fn wide_select(&mut self, condition: Value, if_true: Limbs, if_false: Limbs) -> Limbs {
        std::array::from_fn(|position| {
            self.select(condition, if_true[position], if_false[position])
        })
    }

    /// `op` is `Add` or `Sub`, and the carry of a subtraction is its borrow.
    fn wide_sum(&mut self, op: Binary, a: Limbs, b: Limbs) -> Limbs {
        let mut carry = self.int(0);
        std::array::from_fn(|position| {
            let plain = self.wrapping(op, a[position], b[position]);
            let carried = self.wrapping(op, plain.limb, carry);
            carry = self.carry_of(&plain, &carried);
            carried.limb
        })
    }

    /// Long multiplication. Each limb of `a` makes one row, which is added to the product so far.
    fn wide_product(&mut self, a: Limbs, b: Limbs) -> Limbs {
        let zero = self.int(0);
        let mut product = [zero; LIMB_COUNT];
        for (row, a_limb) in a.into_iter().enumerate() {
            let mut carry = zero;
            for column in row..LIMB_COUNT {
                let b_limb = b[column - row];
                let mut low = zero;
                let mut high = zero;
                if !self.is_zero(a_limb) && !self.is_zero(b_limb) {
                    low = self.binary(Binary::Mul, a_limb, b_limb);
                    if column + 1 < LIMB_COUNT {
                        high = self.call("multiply_high", &[a_limb, b_limb]);
                    }
                }
                // A product of two limbs plus two more limbs fits 128 bits, so `high` cannot wrap.
                for addend in [product[column], carry] {
                    let sum = self.wrapping(Binary::Add, low, addend);
                    low = sum.limb;
                    if !self.is_zero(sum.has_wrapped) {
                        let one = self.convert(Conversion::ZeroExtend, sum.has_wrapped, Type::I64);
                        high = self.binary(Binary::Add, high, one);
                    }
                }
                product[column] = low;
                carry = high;
            }
        }
        product
    }

    /// A shift moves whole limbs first, and then the bits that remain.
    fn wide_shift(&mut self, op: Binary, value: Limbs, count: Limbs) -> Limbs {
        let fill =
            if op == Binary::Shr { self.sign_of(value[LIMB_COUNT - 1]) } else { self.int(0) };
        if let Some(count) = self.small_constant(count) {
            let moved = move_limbs(op, value, count / LIMB_BITS as usize, fill);
            let bits = self.int(count as i64 % LIMB_BITS);
            return self.shift_bits(op, moved, bits, fill);
        }
        let mut moved = value;
        for distance in [1, 2] {
            let bit = self.binary_with(Binary::And, count[0], distance as i64 * LIMB_BITS);
            let moves = self.compare_with(Comparison::Ne, bit, 0);
            moved = self.wide_select(moves, move_limbs(op, moved, distance, fill), moved);
        }
        let bits = self.binary_with(Binary::And, count[0], LIMB_BITS - 1);
        let shifted = self.shift_bits(op, moved, bits, fill);

        let zero = self.int(0);
        let width = [self.int(LIMB_COUNT as i64 * LIMB_BITS), zero, zero, zero];
        let is_in_range = self.wide_less(Comparison::ULt, count, width);
        self.wide_select(is_in_range, shifted, [fill; LIMB_COUNT])
    }

    /// Shifts by less than a limb. Each limb takes in the bits that its neighbour loses.
    fn shift_bits(&mut self, op: Binary, value: Limbs, bits: Value, fill: Value) -> Limbs {
        if self.is_zero(bits) {
            return value;
        }
        let (forwards, backwards) = match op {
            Binary::Shl => (Binary::Shl, Binary::UShr),
            _ => (Binary::UShr, Binary::Shl),
        };
        let limb_bits = self.int(LIMB_BITS);
        let other_bits = self.binary(Binary::Sub, limb_bits, bits);
        let neighbours = move_limbs(op, value, 1, fill);
        std::array::from_fn(|position| {
            let own = self.binary(forwards, value[position], bits);
            let taken_in = self.binary(backwards, neighbours[position], other_bits);
            self.binary(Binary::Or, own, taken_in)
        })
    }

    /// `op` is `Lt` or `ULt`. The highest limb that differs decides, and only the top one has a sign.
    fn wide_less(&mut self, op: Comparison, a: Limbs, b: Limbs) -> Value {
        let mut is_less = self.no();
        for position in 0..LIMB_COUNT {
            let limb_op = if position == LIMB_COUNT - 1 { op } else { Comparison::ULt };
            let is_equal = self.compare(Comparison::Eq, a[position], b[position]);
            is_less = self.binary(Binary::And, is_equal, is_less);
            if limb_op == Comparison::Lt || !self.is_zero(b[position]) {
                let is_limb_less = self.compare(limb_op, a[position], b[position]);
                is_less = self.binary(Binary::Or, is_limb_less, is_less);
            }
        }
        is_less
    }

    /// `op` is `Add` or `Sub`.
    fn wrapping(&mut self, op: Binary, a: Value, b: Value) -> Wrapping {
        if self.is_zero(b) {
            return Wrapping { limb: a, has_wrapped: self.no() };
        }
        if op == Binary::Add && self.is_zero(a) {
            return Wrapping { limb: b, has_wrapped: self.no() };
        }
        let limb = self.binary(op, a, b);
        let has_wrapped = match op {
            Binary::Add => self.compare(Comparison::ULt, limb, a),
            _ => self.compare(Comparison::ULt, a, b),
        };
        Wrapping { limb, has_wrapped }
    }

    /// 1 if either step has wrapped, and else 0. They cannot both have.
    fn carry_of(&mut self, first: &Wrapping, second: &Wrapping) -> Value {
        if self.is_zero(first.has_wrapped) && self.is_zero(second.has_wrapped) {
            return self.int(0);
        }
        let has_wrapped = self.binary(Binary::Or, first.has_wrapped, second.has_wrapped);
        self.convert(Conversion::ZeroExtend, has_wrapped, Type::I64)
    }

    /// The value of a word, if it is a constant below 256.
    fn small_constant(&self, word: Limbs) -> Option<usize> {
        let low = u8::try_from(self.function.as_int(word[0])?.as_i64()).ok()?;
        let is_small = word[1..].iter().all(|&limb| self.is_zero(limb));
        is_small.then_some(low.into())
    }

    /// A limb that is filled with the sign bit of this one.
    fn sign_of(&mut self, limb: Value) -> Value {
        self.binary_with(Binary::Shr, limb, LIMB_BITS - 1)
    }

    fn no(&mut self) -> Value {
        self.function.constant(Constant::bool(false))
    }
}

/// Moves limbs in the direction of a shift. `fill` takes the places that are left empty.
fn move_limbs(shift: Binary, value: Limbs, distance: usize, fill: Value) -> Limbs {
    let mut moved = [fill; LIMB_COUNT];
    let kept = LIMB_COUNT - distance;
    if shift == Binary::Shl {
        moved[distance..].copy_from_slice(&value[..kept]);
    } else {
        moved[..kept].copy_from_slice(&value[distance..]);
    }
    moved
}
