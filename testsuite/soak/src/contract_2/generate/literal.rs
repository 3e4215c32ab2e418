//! Values, with a leaning towards the small and the extreme.

use num_bigint::BigInt;

use super::Generator;
use crate::contract_2::abi::part_types;
use crate::contract_2::program::{Expression, Operation};
use crate::contract_2::types::{Type, U8};
use crate::contract_2::value::{Value, from_big_endian};

/// Storage keeps up to 31 bytes in one slot, and the ABI pads to 32.
const STRING_LENGTHS: [usize; 12] = [0, 1, 1, 2, 5, 30, 31, 31, 32, 32, 33, 65];
const ARRAY_LENGTHS: [usize; 8] = [0, 1, 2, 2, 3, 3, 4, 5];

impl Generator {
    pub(super) fn value(&mut self, ty: &Type) -> Value {
        let length = match ty {
            Type::Bytes | Type::String => return self.byte_string(ty),
            _ if ty.is_scalar() => return Value::Number(self.number(ty)),
            // Enough to fill a slot of storage, and to start the next.
            Type::Array(element) if element.is_scalar() && self.chance(15) => {
                32 / element.width().unwrap_or(1) + 1
            }
            Type::Array(element) if element.is_scalar() => self.pick(&ARRAY_LENGTHS),
            Type::Array(_) => self.pick(&ARRAY_LENGTHS).min(3),
            Type::FixedArray(_, length) => *length,
            _ => ty.parts().len(),
        };
        Value::from_list(part_types(ty, length).iter().map(|part| self.value(part)).collect())
    }

    fn byte_string(&mut self, ty: &Type) -> Value {
        let mut bytes = vec![0; self.pick(&STRING_LENGTHS)];
        for byte in &mut bytes {
            let is_text = *ty == Type::String;
            *byte = if is_text { self.random.alphanumeric() as u8 } else { self.random.u8(..) };
        }
        Value::from_bytes(bytes)
    }

    pub(super) fn number(&mut self, ty: &Type) -> BigInt {
        let mut bytes = [0; 32];
        self.random.fill(&mut bytes);
        let any = from_big_endian(&bytes);
        let bits = 8 * ty.width().expect("it is a scalar");
        if matches!(ty, Type::Bool | Type::Enum(..)) {
            return any % (ty.greatest() + 1);
        }
        let magnitude = match self.random.u8(..20) {
            0..7 => BigInt::from(self.random.u8(..6)),
            7..9 => BigInt::from(self.random.u8(..)),
            9 | 10 => return ty.greatest() - self.random.u8(..2),
            11 => return ty.least() + self.random.u8(..2),
            12 | 13 => (BigInt::from(1) << self.random.usize(..bits)) - self.random.u8(..2),
            // Its square is near the limit of the type.
            14 | 15 => any >> (256 - bits / 2),
            _ => any,
        };
        let is_negative = matches!(ty, Type::Signed(_)) && self.chance(40);
        ty.wrap(if is_negative { -magnitude } else { magnitude })
    }

    /// An expression without variables, which needs no context.
    pub(super) fn literal(&mut self, ty: &Type) -> Expression {
        let parts = match ty {
            _ if ty.is_printable() => {
                return Expression::new(ty, Operation::Literal(self.value(ty)), []);
            }
            Type::Array(_) => {
                let length = Expression::number(&U8, self.random.u8(1..4));
                return Expression::new(ty, Operation::NewArray, [length]);
            }
            Type::FixedArray(_, length) => part_types(ty, *length),
            Type::Tuple(parts) => parts.to_vec(),
            _ => ty.parts().to_vec(),
        };
        let parts: Vec<Expression> = parts.iter().map(|part| self.literal(part)).collect();
        Expression::new(ty, Operation::Aggregate, parts)
    }

    /// One of a few values, so that the same key of a `Dict` comes up again.
    pub(super) fn usual_key(&mut self, ty: &Type) -> Value {
        let is_first = self.random.bool();
        match ty {
            Type::Bytes | Type::String => {
                Value::from_bytes(vec![b'k'; if is_first { 1 } else { 33 }])
            }
            _ => Value::Number(if is_first { ty.least() } else { ty.greatest() }),
        }
    }
}
