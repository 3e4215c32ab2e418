//! The least and the greatest value that an integer can have, read as unsigned.

use ct_ir::{Binary, Comparison, Type, U256};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Range {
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

    /// Every value of a type.
    pub fn of(ty: Type) -> Self {
        Self::up_to(U256::MAX >> (256 - ty.width().unwrap_or(256)))
    }

    /// The values of a type that read the same when signed.
    pub fn natural(ty: Type) -> Self {
        Self::up_to(Self::of(ty).high >> 1)
    }

    pub fn is_natural(self, ty: Type) -> bool {
        self.high <= Self::natural(ty).high
    }

    pub fn single(self) -> Option<U256> {
        (self.low == self.high).then_some(self.low)
    }

    pub fn hull(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    /// If the two have nothing in common, no run gets here, and any answer is right.
    pub fn within(self, other: Self) -> Self {
        let common = Self { low: self.low.max(other.low), high: self.high.min(other.high) };
        if common.low <= common.high { common } else { self }
    }

    /// The hull, but with each end that moves sent as far as it may go, so that a loop settles.
    pub fn widened(self, other: Self, ty: Type) -> Self {
        let low = if other.low < self.low { U256::ZERO } else { self.low };
        let furthest = if other.is_natural(ty) { Self::natural(ty) } else { Self::of(ty) };
        Self { low, high: if other.high > self.high { furthest.high } else { self.high } }
    }

    /// `None` if the result may wrap, or nothing is known of it.
    pub fn apply(self, op: Binary, other: Self, ty: Type) -> Option<Self> {
        use Binary::*;
        let (a, b) = (self, other);
        let places = || usize::try_from(b.single()?).ok().filter(|&it| Some(it) < ty.width());
        let (low, high) = match op {
            Div | Rem | DivOrZero | RemOrZero | Shr if !a.is_natural(ty) => return None,
            Div | DivOrZero if !b.is_natural(ty) => return None,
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
            Or | Xor => (U256::ZERO, U256::MAX.wrapping_shr((a.high | b.high).leading_zeros())),
            Shl => (a.low.checked_shl(places()?)?, a.high.checked_shl(places()?)?),
            Shr | UShr => places().map_or((U256::ZERO, a.high), |it| (a.low >> it, a.high >> it)),
            Pow | UPow => return None,
        };
        (high <= Self::of(ty).high).then_some(Self { low, high })
    }

    /// The answer to `self op other`, if it is always the same.
    pub fn decide(self, op: Comparison, other: Self, ty: Type) -> Option<bool> {
        use Comparison::*;
        match op {
            Lt if !(self.is_natural(ty) && other.is_natural(ty)) => None,
            Lt | ULt if self.high < other.low => Some(true),
            Lt | ULt => (self.low >= other.high).then_some(false),
            Eq if self.high < other.low || other.high < self.low => Some(false),
            Eq => self.single().and(other.single()).map(|_| true),
            Gt | UGt => other.decide(op.swapped(), self, ty),
            Ne | Le | Ge | ULe | UGe => self.decide(op.negated(), other, ty).map(|it| !it),
        }
    }

    /// What is left of this range where `self op other` holds.
    pub fn given(self, op: Comparison, other: Self, ty: Type) -> Self {
        use Comparison::*;
        let gap = U256::from(matches!(op, Lt | Gt | ULt | UGt));
        let below = |limit: Self| Self::up_to(other.high.min(limit.high).saturating_sub(gap));
        let above = |limit: Self| Self { low: other.low.saturating_add(gap), ..limit };
        self.within(match op {
            Eq => other,
            Ne if other.single() == Some(self.low) => {
                Self { low: self.low.saturating_add(U256::ONE), ..self }
            }
            ULt | ULe => below(Self::of(ty)),
            UGt | UGe => above(Self::of(ty)),
            // Whatever is not less than a natural number is one too.
            Lt | Le if self.is_natural(ty) => below(Self::natural(ty)),
            Gt | Ge if other.is_natural(ty) => above(Self::natural(ty)),
            _ => self,
        })
    }
}

#[cfg(test)]
mod tests {
    use ct_ir::{Constant, Int, Op};

    use super::*;
    use crate::fold::fold;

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
