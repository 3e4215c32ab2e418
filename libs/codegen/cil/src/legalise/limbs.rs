//! Arithmetic on an `i256` that is held as four `i64`, called its limbs.
//!
//! All of it is free of branches. It skips the work for a limb that is the constant zero, which is
//! common: most constants are small, and many words are widened from 64 bits.
//!
//! Sums and comparisons go by pairs of limbs, in forms that the JIT knows and gives to the processor's
//! instructions for carries.

use ct_ir::{Binary, Comparison, Constant, Conversion, Type, Value};

use super::editor::Editor;

pub(super) const LIMB_COUNT: usize = 4;
const LIMB_BITS: i64 = 64;

/// The least significant limb comes first.
pub(super) type Limbs = [Value; LIMB_COUNT];

/// Half of a word, the less significant limb first.
type Pair = [Value; 2];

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
                std::array::from_fn(|position| self.logic(op, a[position], b[position]))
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
                let difference = self.differing_bits(&a, &b);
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
        let lower = self.pair_sum(op, lower_pair(a), lower_pair(b));
        let has_wrapped = match op {
            _ if self.is_zero(a[1]) && self.is_zero(b[1]) && op == Binary::Add => self.no(),
            Binary::Add => self.pair_less(Comparison::ULt, lower, lower_pair(a)),
            _ => self.pair_less(Comparison::ULt, lower_pair(a), lower_pair(b)),
        };
        let carry = [self.count_of(has_wrapped), self.int(0)];
        let uncarried = self.pair_sum(op, upper_pair(a), upper_pair(b));
        let upper = self.pair_sum(op, uncarried, carry);
        [lower[0], lower[1], upper[0], upper[1]]
    }

    fn pair_sum(&mut self, op: Binary, a: Pair, b: Pair) -> Pair {
        let low = self.wrapping(op, a[0], b[0]);
        let uncarried = self.wrapping(op, a[1], b[1]).limb;
        let carry = self.count_of(low.has_wrapped);
        [low.limb, self.wrapping(op, uncarried, carry).limb]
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
                        let one = self.count_of(sum.has_wrapped);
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
        // A word exceeds one less than a power of two if it has any higher bit.
        if op == Comparison::ULt
            && let Some(first_zero) = self.mask_length(a)
        {
            let zeros = [self.int(0); LIMB_COUNT];
            let higher_bits = self.differing_bits(&b[first_zero..], &zeros);
            return self.compare_with(Comparison::Ne, higher_bits, 0);
        }
        let is_lower_less = self.pair_less(Comparison::ULt, lower_pair(a), lower_pair(b));
        let is_upper_less = self.pair_less(op, upper_pair(a), upper_pair(b));
        let difference = self.differing_bits(&upper_pair(a), &upper_pair(b));
        let is_upper_equal = self.compare_with(Comparison::Eq, difference, 0);
        let does_lower_decide = self.logic(Binary::And, is_upper_equal, is_lower_less);
        self.logic(Binary::Or, is_upper_less, does_lower_decide)
    }

    fn pair_less(&mut self, op: Comparison, a: Pair, b: Pair) -> Value {
        let is_low_less = self.limb_less(Comparison::ULt, a[0], b[0]);
        let is_high_less = self.limb_less(op, a[1], b[1]);
        let is_high_equal = self.compare(Comparison::Eq, a[1], b[1]);
        let does_low_decide = self.logic(Binary::And, is_high_equal, is_low_less);
        self.logic(Binary::Or, is_high_less, does_low_decide)
    }

    fn limb_less(&mut self, op: Comparison, a: Value, b: Value) -> Value {
        if op == Comparison::ULt && self.is_zero(b) { self.no() } else { self.compare(op, a, b) }
    }

    /// How many limbs of a word are all ones, if it is a constant whose other limbs are zero.
    fn mask_length(&self, word: Limbs) -> Option<usize> {
        let is_full = |limb| self.function.as_int(limb).is_some_and(|int| int.is_all_ones());
        let length = word.iter().take_while(|&&limb| is_full(limb)).count();
        word[length..].iter().all(|&limb| self.is_zero(limb)).then_some(length)
    }

    /// A limb that is zero only if each limb of `a` equals that of `b`.
    fn differing_bits(&mut self, a: &[Value], b: &[Value]) -> Value {
        let mut difference = self.int(0);
        for (&a_limb, &b_limb) in a.iter().zip(b) {
            let bits = self.logic(Binary::Xor, a_limb, b_limb);
            difference = self.logic(Binary::Or, difference, bits);
        }
        difference
    }

    /// `op` is `And`, `Or` or `Xor`.
    fn logic(&mut self, op: Binary, a: Value, b: Value) -> Value {
        for (one, other) in [(a, b), (b, a)] {
            if self.is_zero(one) {
                return if op == Binary::And { one } else { other };
            }
        }
        self.binary(op, a, b)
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

    /// 1 for true, and 0 for false.
    fn count_of(&mut self, truth: Value) -> Value {
        if self.is_zero(truth) {
            return self.int(0);
        }
        self.convert(Conversion::ZeroExtend, truth, Type::I64)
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

fn lower_pair(word: Limbs) -> Pair {
    [word[0], word[1]]
}

fn upper_pair(word: Limbs) -> Pair {
    [word[2], word[3]]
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
