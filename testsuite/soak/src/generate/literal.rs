//! Constants, with a leaning towards the small and the extreme.

use num_bigint::BigInt;

use super::Generator;
use crate::program::{Expression, Operation};
use crate::types::{NOTABLE_REALS, Type};

impl Generator {
    pub(super) fn literal(&mut self, ty: Type) -> Expression {
        match ty {
            Type::Bool => Expression::int(ty, self.random.u8(..2)),
            _ if ty.is_real() && self.chance(40) => Expression::real(ty, self.pick(&NOTABLE_REALS)),
            _ if ty.is_real() => Expression::real(ty, f64::from(self.random.i8(..)) / 8.0),
            _ => Expression::int(ty, self.any_int(ty)),
        }
    }

    pub(super) fn any_int(&mut self, ty: Type) -> BigInt {
        ty.wrap(match self.random.u8(..20) {
            0..4 => self.random.i8(-1..=2).into(),
            4..11 => self.random.i8(-3..=17).into(),
            11..13 => self.random.i16(-1000..=1000).into(),
            13..17 => self.boundary(ty),
            17 => self.power_of_two(ty),
            _ => {
                let bits = self.random.u16(1..=ty.bits().unwrap_or(130));
                let bytes = [(); 32].map(|()| self.random.u8(..));
                BigInt::from_signed_bytes_le(&bytes) >> (256 - bits)
            }
        })
    }

    pub(super) fn boundary(&mut self, ty: Type) -> BigInt {
        let powers = ty.notable_powers();
        // The ends of the type matter most.
        let exponent = if self.chance(35) { powers[powers.len() - 1] } else { self.pick(powers) };
        (BigInt::from(self.pick(&[1, 1, -1])) << exponent) + self.pick(&[-2, -1, -1, 0, 0, 0, 1])
    }

    pub(super) fn power_of_two(&mut self, ty: Type) -> BigInt {
        let limit = if self.chance(60) { 5 } else { ty.bits().unwrap_or(70) };
        BigInt::from(1) << self.random.u16(1..limit)
    }

    /// Never 0.
    pub(super) fn divisor(&mut self, ty: Type) -> Expression {
        let int = match self.random.u8(..4) {
            0 => self.power_of_two(ty) * self.pick(&[1, 1, -1]),
            1 => self.pick(&[-1, 3, 5, 6, 7, -7, 10, 641, 1_000_000_007]).into(),
            _ => self.any_int(ty),
        };
        Some(Expression::int(ty, int)).filter(|it| !it.is_int(0)).unwrap_or(Expression::int(ty, 3))
    }

    /// In Contract, at times a string; it goes only where the checker allows one.
    pub(super) fn perhaps_text(&mut self) -> Option<Expression> {
        let text = Operation::Text(self.pick(&["", "0", "one", "one", "two\twords"]));
        (self.profile.has_strings && self.chance(20))
            .then(|| Expression::new(self.language.int(), text, []))
    }
}
