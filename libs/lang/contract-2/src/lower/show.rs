//! Values as text, for `print`, `string(x)` and the message of a failure.

use ct_ir::{self as ir, Binary, Comparison, Emit, Terminator, Value};

use super::code::Code;
use crate::types::Type;

impl Code<'_, '_> {
    /// A string as it is, and any other value as text.
    pub fn show(&mut self, ty: &Type, value: Value) -> Value {
        match ty {
            Type::String => value,
            Type::Bytes => self.show_bytes(value),
            Type::Int(int) if int.is_signed => self.show_signed(value),
            Type::Int(_) => self.show_unsigned(value),
            Type::Address | Type::Contract(_) => {
                let bytes = self.compute(Binary::Shl, value, 96);
                self.show(&Type::FixedBytes(20), bytes)
            }
            Type::FixedBytes(count) => {
                let count = self.size(usize::from(*count));
                let bytes = self.new_bytes(count);
                let start = self.size(0);
                self.ir.bytes_op(ir::BytesOp::StoreWord, &[bytes, start, value], ir::Type::Void);
                self.show_bytes(bytes)
            }
            Type::Bool => self.show_item(ty, &["false", "true"], value),
            Type::Enum(id) => self.show_item(ty, &self.program.enums[*id].items, value),
            _ => self.show_aggregate(ty, value),
        }
    }

    /// `name(a, b)`, with strings in quotes.
    pub fn show_call(&mut self, name: &str, args: &[(&Type, Value)]) -> Value {
        let mut parts = vec![self.literal(format!("{name}(").as_bytes())];
        for (position, &(ty, value)) in args.iter().enumerate() {
            if position > 0 {
                parts.push(self.literal(b", "));
            }
            parts.push(self.show_quoted(ty, value));
        }
        parts.push(self.literal(b")"));
        self.concat(&parts)
    }

    fn show_quoted(&mut self, ty: &Type, value: Value) -> Value {
        if *ty != Type::String {
            return self.show(ty, value);
        }
        let quote = self.literal(b"\"");
        self.concat(&[quote, value, quote])
    }

    fn show_aggregate(&mut self, ty: &Type, value: Value) -> Value {
        self.call_helper(self.helper_name("show", ty), &[value], ir::Type::Bytes, |code, params| {
            let Some(element) = ty.element() else {
                let mut members = Vec::new();
                for (position, member) in code.program.members(ty).iter().enumerate() {
                    members.push((&member.ty, code.ir.record_get(params[0], position)));
                }
                return Some(code.show_call(&code.program.type_name(ty), &members));
            };
            let opening = code.literal(b"[");
            let text = code.ir.variable_with(opening);
            let nothing = code.literal(b"");
            let separator = code.ir.variable_with(nothing);
            let length = code.vector_length(ty, params[0]);
            code.repeat(0, length, |code, index| {
                let item = code.ir.vector_get(params[0], index);
                let parts =
                    [code.ir.get(text), code.ir.get(separator), code.show_quoted(element, item)];
                let longer = code.concat(&parts);
                code.ir.set(text, longer);
                let comma = code.literal(b", ");
                code.ir.set(separator, comma);
            });
            let parts = [code.ir.get(text), code.literal(b"]")];
            Some(code.concat(&parts))
        })
    }

    fn show_item(&mut self, ty: &Type, names: &[impl AsRef<str>], value: Value) -> Value {
        self.call_helper(self.helper_name("show", ty), &[value], ir::Type::Bytes, |code, params| {
            let (last, others) = names.split_last().expect("there is an item");
            for (number, name) in others.iter().enumerate() {
                let matches = code.test(Comparison::Eq, params[0], number);
                code.when(matches, |code| {
                    let text = code.literal(name.as_ref().as_bytes());
                    code.ir.terminate(Terminator::Return(Some(text)));
                });
            }
            Some(code.literal(last.as_ref().as_bytes()))
        })
    }

    fn show_signed(&mut self, value: Value) -> Value {
        let name = format!("show i{}", self.container_bits(value));
        self.call_helper(name, &[value], ir::Type::Bytes, |code, params| {
            let is_negative = code.test(Comparison::Lt, params[0], 0);
            code.when(is_negative, |code| {
                // The least value is its own negation, which is right when it is read without a sign.
                let magnitude = code.ir.negate(params[0]);
                let parts = [code.literal(b"-"), code.show_unsigned(magnitude)];
                let text = code.concat(&parts);
                code.ir.terminate(Terminator::Return(Some(text)));
            });
            Some(code.show_unsigned(params[0]))
        })
    }

    /// Counts the digits, and then writes them from the last to the first.
    fn show_unsigned(&mut self, value: Value) -> Value {
        let name = format!("show u{}", self.container_bits(value));
        self.call_helper(name, &[value], ir::Type::Bytes, |code, params| {
            let one = code.size(1);
            let count = code.ir.variable_with(one);
            let rest = code.ir.variable_with(params[0]);
            let has_more_digits = |code: &mut Code| {
                let rest = code.ir.get(rest);
                code.test(Comparison::UGt, rest, 9)
            };
            code.repeat_while(has_more_digits, |code| {
                code.update_variable(rest, Binary::UDiv, 10);
                code.update_variable(count, Binary::Add, 1);
            });

            let digit_count = code.ir.get(count);
            let text = code.new_bytes(digit_count);
            code.ir.set(rest, params[0]);
            let has_room = |code: &mut Code| {
                let count = code.ir.get(count);
                code.ir.to_bool(count)
            };
            code.repeat_while(has_room, |code| {
                let index = code.update_variable(count, Binary::Sub, 1);
                let number = code.ir.get(rest);
                let digit = code.compute(Binary::URem, number, 10);
                let digit = code.resize(digit, false, code.unit.size_type());
                let character = code.add(digit, u64::from(b'0'));
                code.set_byte(text, index, character);
                code.update_variable(rest, Binary::UDiv, 10);
            });
            Some(text)
        })
    }

    fn show_bytes(&mut self, bytes: Value) -> Value {
        self.call_helper("show bytes".into(), &[bytes], ir::Type::Bytes, |code, params| {
            let count = code.byte_count(params[0]);
            let digit_count = code.add(count, count);
            let digits = code.new_bytes(digit_count);
            code.repeat(0, count, |code, index| {
                let byte = code.byte_at(params[0], index);
                let first = code.add(index, index);
                let high = code.compute(Binary::UShr, byte, 4);
                code.set_hex_digit(digits, first, high);
                let second = code.add(first, 1);
                let low = code.compute(Binary::And, byte, 15);
                code.set_hex_digit(digits, second, low);
            });
            let prefix = code.literal(b"0x");
            Some(code.concat(&[prefix, digits]))
        })
    }

    fn set_hex_digit(&mut self, text: Value, index: Value, digit: Value) {
        let is_letter = self.test(Comparison::UGt, digit, 9);
        let letter_base = self.size(u64::from(b'a' - 10));
        let digit_base = self.size(u64::from(b'0'));
        let base = self.select(is_letter, letter_base, digit_base);
        let character = self.add(base, digit);
        self.set_byte(text, index, character);
    }

    fn container_bits(&self, value: Value) -> usize {
        self.ir.type_of(value).width().expect("it is an integer")
    }
}
