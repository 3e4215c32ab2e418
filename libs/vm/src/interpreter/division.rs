//! Division of an `i64` by a positive constant, without the processor's slow instruction.

/// Divides by 2 to the power `shift`, and rounds towards zero. `shift` must be below 63.
#[inline(always)]
pub(super) fn quotient_by_power_of_two(dividend: i64, shift: u32) -> i64 {
    (dividend + rounding_bias(dividend, shift)) >> shift
}

#[inline(always)]
pub(super) fn remainder_by_power_of_two(dividend: i64, shift: u32) -> i64 {
    let bias = rounding_bias(dividend, shift);
    ((dividend + bias) & low_bits(shift)) - bias
}

/// A shift rounds down, so a negative dividend is first raised by one less than the divisor.
#[inline(always)]
fn rounding_bias(dividend: i64, shift: u32) -> i64 {
    (dividend >> 63) & low_bits(shift)
}

#[inline(always)]
fn low_bits(count: u32) -> i64 {
    (1 << count) - 1
}

/// Divides by multiplying with the reciprocal, scaled to 64 bits and rounded up. That is exact for
/// every `i64`, as Granlund and Montgomery show in "Division by Invariant Integers using Multiplication".
#[derive(Clone, Copy)]
pub(super) struct Divisor {
    divisor: i64,
    /// It lies between 2^63 and 2^64, and is stored less 2^64.
    reciprocal: i64,
    shift: u32,
}

impl Divisor {
    /// `divisor` must be above 2, and no power of two.
    pub fn new(divisor: i64) -> Self {
        let shift = divisor.ilog2();
        let reciprocal = (1_u128 << (64 + shift)) / divisor as u128 + 1;
        Self { divisor, reciprocal: reciprocal as i64, shift }
    }

    #[inline(always)]
    pub fn quotient(&self, dividend: i64) -> i64 {
        let high_half = ((i128::from(dividend) * i128::from(self.reciprocal)) >> 64) as i64;
        let rounded_down = high_half.wrapping_add(dividend) >> self.shift;
        rounded_down + i64::from(dividend < 0)
    }

    #[inline(always)]
    pub fn remainder(&self, dividend: i64) -> i64 {
        dividend - self.quotient(dividend) * self.divisor
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The ends of the range, and the neighbours of the multiples nearest to them and to zero.
    fn hard_dividends(divisor: i64) -> Vec<i64> {
        let mut dividends = vec![i64::MIN, i64::MAX];
        let greatest_multiple = i64::MAX / divisor * divisor;
        for multiple in [0, divisor, -divisor, greatest_multiple, -greatest_multiple] {
            dividends.extend([multiple.saturating_sub(1), multiple, multiple.saturating_add(1)]);
        }
        dividends
    }

    #[test]
    fn shifts_agree_with_division() {
        for shift in 0..63 {
            let divisor = 1 << shift;
            for dividend in hard_dividends(divisor) {
                assert_eq!(quotient_by_power_of_two(dividend, shift), dividend / divisor);
                assert_eq!(remainder_by_power_of_two(dividend, shift), dividend % divisor);
            }
        }
    }

    #[test]
    fn reciprocals_agree_with_division() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut divisors: Vec<i64> = (3..1000).collect();
        for shift in 2..63 {
            let power = 1 << shift;
            divisors.extend([power - 1, power + 1, power + random.i64(1..power)]);
        }
        divisors.push(i64::MAX);
        divisors.retain(|divisor| divisor.count_ones() > 1);
        for divisor in divisors {
            for dividend in hard_dividends(divisor) {
                assert_eq!(Divisor::new(divisor).quotient(dividend), dividend / divisor);
                assert_eq!(Divisor::new(divisor).remainder(dividend), dividend % divisor);
            }
        }
    }
}
