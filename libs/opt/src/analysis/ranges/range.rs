//! An interval of integers, and arithmetic on intervals.

use ct_ir::{Binary, Comparison, Type, U256};

/// The least and the greatest value that an integer can have, both read as unsigned. So the negative
/// numbers lie in the upper half, and signed operations are understood only in the lower one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Range {
    pub low: U256,
    pub high: U256,
}

impl Range {
    pub fn exactly(value: U256) -> Self {
        Self { low: value, high: value }
    }

    pub fn up_to(high: U256) -> Self {
        Self { low: U256::ZERO, high }
    }

    /// All that fits in this many bits.
    pub fn of_bits(bits: usize) -> Self {
        Self::up_to(!U256::MAX.wrapping_shl(bits))
    }

    /// Every value of a type.
    pub fn of(ty: Type) -> Self {
        let width = ty.width().unwrap_or(256);
        Self::up_to(U256::MAX >> (256 - width))
    }

    /// The values of a type that read the same when signed.
    fn non_negative(ty: Type) -> Self {
        Self::up_to(Self::of(ty).high >> 1)
    }

    pub fn is_non_negative(self, ty: Type) -> bool {
        self.high <= Self::non_negative(ty).high
    }

    /// The value, if there is only one.
    pub fn single(self) -> Option<U256> {
        (self.low == self.high).then_some(self.low)
    }

    /// The smallest range that holds both.
    pub fn union(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    /// If the two have nothing in common, no run gets here, and any answer is right.
    fn intersection(self, other: Self) -> Self {
        let common = Self { low: self.low.max(other.low), high: self.high.min(other.high) };
        if common.low <= common.high { common } else { self }
    }

    /// The union, except that a bound which moves goes as far as it can, so that a loop settles. The
    /// upper bound stops once at the greatest signed value.
    pub fn widened(self, other: Self, ty: Type) -> Self {
        let mut widened = self;
        if other.low < self.low {
            widened.low = U256::ZERO;
        }
        if other.high > self.high {
            let limit =
                if other.is_non_negative(ty) { Self::non_negative(ty) } else { Self::of(ty) };
            widened.high = limit.high;
        }
        widened
    }

    /// The range of `self op other`. `None` if the result may wrap, or if nothing is known of it.
    pub fn apply(self, op: Binary, other: Self, ty: Type) -> Option<Self> {
        use Binary::*;
        let (a, b) = (self, other);
        let (low, high) = match op {
            Div | Rem | DivOrZero | RemOrZero | Shr if !a.is_non_negative(ty) => return None,
            Div | DivOrZero if !b.is_non_negative(ty) => return None,
            Add => (a.low.checked_add(b.low)?, a.high.checked_add(b.high)?),
            Sub => (a.low.checked_sub(b.high)?, a.high - b.low),
            Mul => (a.low.checked_mul(b.low)?, a.high.checked_mul(b.high)?),
            Div | UDiv | DivOrZero | UDivOrZero if b.low.is_zero() => (U256::ZERO, a.high),
            Div | UDiv | DivOrZero | UDivOrZero => (a.low / b.high, a.high / b.low),
            // Read as unsigned, a negative divisor is at least its own magnitude.
            Rem | URem | RemOrZero | URemOrZero => {
                (U256::ZERO, a.high.min(b.high.saturating_sub(U256::ONE)))
            }
            And => (U256::ZERO, a.high.min(b.high)),
            // The result has no more bits than the longer operand.
            Or | Xor => (U256::ZERO, U256::MAX.wrapping_shr((a.high | b.high).leading_zeros())),
            Shl => {
                let count = b.shift_count(ty)?;
                (a.low.checked_shl(count)?, a.high.checked_shl(count)?)
            }
            Shr | UShr => match b.shift_count(ty) {
                Some(count) => (a.low >> count, a.high >> count),
                None => (U256::ZERO, a.high),
            },
            Pow | UPow => return None,
        };
        (high <= Self::of(ty).high).then_some(Self { low, high })
    }

    /// The value, if there is only one and it is less than the width of `ty`.
    fn shift_count(self, ty: Type) -> Option<usize> {
        let count = usize::try_from(self.single()?).ok()?;
        (count < ty.width()?).then_some(count)
    }

    /// The answer to `self op other`, if it is always the same.
    pub fn decide(self, op: Comparison, other: Self, ty: Type) -> Option<bool> {
        use Comparison::*;
        match op {
            Lt if !self.is_non_negative(ty) || !other.is_non_negative(ty) => None,
            Lt | ULt if self.high < other.low => Some(true),
            Lt | ULt if self.low >= other.high => Some(false),
            Eq if self.high < other.low || other.high < self.low => Some(false),
            Eq if self.single().is_some() && self == other => Some(true),
            Lt | ULt | Eq => None,
            Gt | UGt => other.decide(op.swapped(), self, ty),
            Ne | Le | Ge | ULe | UGe => self.decide(op.negated(), other, ty).map(|truth| !truth),
        }
    }

    /// What is left of this range where `self op other` holds.
    pub fn given(self, op: Comparison, other: Self, ty: Type) -> Self {
        use Comparison::*;
        let is_strict = matches!(op, Lt | Gt | ULt | UGt);
        let gap = U256::from(is_strict);
        let below_other = |all: Self| Self::up_to(other.high.min(all.high).saturating_sub(gap));
        let above_other = |all: Self| Self { low: other.low.saturating_add(gap), high: all.high };
        let allowed = match op {
            Eq => other,
            Ne if other.single() == Some(self.low) => {
                Self { low: self.low.saturating_add(U256::ONE), high: self.high }
            }
            ULt | ULe => below_other(Self::of(ty)),
            UGt | UGe => above_other(Self::of(ty)),
            // In a signed comparison, if the lesser side is not negative, then neither is the other.
            Lt | Le if self.is_non_negative(ty) => below_other(Self::non_negative(ty)),
            Gt | Ge if other.is_non_negative(ty) => above_other(Self::non_negative(ty)),
            _ => self,
        };
        self.intersection(allowed)
    }
}

#[cfg(test)]
mod tests {
    use ct_ir::{Constant, Int, Op};

    use super::*;
    use crate::analysis::fold::fold;

    const TYPE: Type = Type::I32;

    /// Each range between two edge values, with each of those that it holds.
    fn samples() -> Vec<(Range, U256)> {
        let edges = [0_u32, 1, 2, 31, 1 << 16, (1 << 31) - 1, 1 << 31, u32::MAX].map(U256::from);
        let ranges = edges.iter().flat_map(|&low| edges.map(|high| Range { low, high }));
        let pairs = ranges.flat_map(|range| edges.map(|value| (range, value)));
        pairs.filter(|&(range, value)| holds(range, value)).collect()
    }

    fn holds(range: Range, value: U256) -> bool {
        (range.low..=range.high).contains(&value)
    }

    fn computed(op: Op, a: U256, b: U256, ty: Type) -> Option<U256> {
        match fold(op, &[a, b].map(|it| Constant::Int(Int::wrap(TYPE, it))), ty)? {
            Constant::Int(int) => Some(int.unsigned()),
            other => panic!("{other:?}"),
        }
    }

    #[test]
    fn a_range_holds_whatever_can_be_computed() {
        let samples = samples();
        for (&(left, a), &(right, b)) in
            samples.iter().flat_map(|a| samples.iter().map(move |b| (a, b)))
        {
            for &op in Binary::ALL {
                if let Some(range) = left.apply(op, right, TYPE)
                    && let Some(result) = computed(Op::Binary(op), a, b, TYPE)
                {
                    assert!(holds(range, result), "{a} {op:?} {b}, in {left:?} and {right:?}");
                }
            }
            for &op in Comparison::ALL {
                let truth = computed(Op::Compare(op), a, b, Type::Bool) == Some(U256::ONE);
                assert_ne!(left.decide(op, right, TYPE), Some(!truth), "{a} {op:?} {b}");
                assert!(!truth || holds(left.given(op, right, TYPE), a), "{a} {op:?} {b}");
            }
        }
    }
}
