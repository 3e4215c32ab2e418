//! Conversions between types.

use ct_ir::{self as ir, Binary, Comparison, Emit, Value};

use super::code::{Code, Panic};
use crate::types::{IntType, Type};

impl Code<'_, '_> {
    /// A conversion that the checker allows. It panics if the value does not fit.
    pub fn convert(&mut self, value: Value, from: &Type, to: &Type) -> Value {
        match (from, to) {
            _ if from == to => value,
            (&Type::Int(from), &Type::Int(to)) => self.convert_integer(value, from, to),
            (Type::Enum(_), &Type::Int(to)) => self.convert_integer(value, IntType::U8, to),
            (Type::Int(_), &Type::Enum(id)) => {
                let item_count = self.program.enums[id].items.len();
                let is_no_item = self.test(Comparison::UGe, value, item_count);
                self.panic_if(is_no_item, Panic::NoSuchItem);
                self.resize(value, false, self.unit.integer_type(8))
            }
            (Type::Int(int), Type::FixedBytes(_)) => {
                let word = self.widen_to_word(value);
                self.compute(Binary::Shl, word, 256 - u64::from(int.bits))
            }
            (Type::FixedBytes(_), Type::Int(int)) => {
                let word = self.compute(Binary::UShr, value, 256 - u64::from(int.bits));
                self.resize(word, false, self.unit.integer_type(int.bits))
            }
            // An address, a contract and a `u160` are held alike, and so are `bytes` and `string`.
            _ => value,
        }
    }

    /// `T.wrap(x)`.
    pub fn wrap_integer(&mut self, value: Value, from: &Type, to: &Type) -> Value {
        let &Type::Int(int) = to else { unreachable!("only an integer wraps") };
        let resized = self.resize(value, from.is_signed(), self.unit.integer_type(int.bits));
        self.wrap(int, resized)
    }

    fn convert_integer(&mut self, value: Value, from: IntType, to: IntType) -> Value {
        let is_narrower = to.max() < from.max();
        match (from.is_signed, to.is_signed) {
            (true, true) if is_narrower => self.check_fits(to, value),
            // Read without its sign, a negative value is too large as well.
            _ if is_narrower => self.overflow_if(Comparison::UGt, value, to.max()),
            (true, false) => self.overflow_if(Comparison::Lt, value, 0),
            _ => {}
        }
        let container: ir::Type = self.unit.integer_type(to.bits);
        self.resize(value, from.is_signed, container)
    }
}
