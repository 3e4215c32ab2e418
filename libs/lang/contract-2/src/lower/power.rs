//! Checked powers. The magnitude is raised without a sign, so all types of one container share the code.

use ct_ir::{Binary, Comparison, Emit, Terminator, Value};

use super::code::Code;
use crate::types::IntType;

impl Code<'_, '_> {
    pub fn checked_power(&mut self, int: IntType, base: Value, exponent: Value) -> Value {
        if !int.is_signed {
            let power = self.unsigned_power(base, exponent);
            self.check_fits(int, power);
            return power;
        }
        let ty = self.ir.type_of(base);
        let is_negative = self.test(Comparison::Lt, base, 0);
        let base_sign = self.resize(is_negative, false, ty);
        let magnitude = self.negate_if(base_sign, base);
        let power = self.unsigned_power(magnitude, exponent);

        let exponent = self.resize(exponent, false, ty);
        let sign = self.compute(Binary::And, base_sign, exponent);
        // A negative result may be one further from zero than a positive one.
        let limit = self.add(sign, int.max());
        self.overflow_if(Comparison::UGt, power, limit);
        self.negate_if(sign, power)
    }

    /// `bit` is 0 or 1.
    fn negate_if(&mut self, bit: Value, value: Value) -> Value {
        let mask = self.ir.negate(bit);
        let flipped = self.compute(Binary::Xor, value, mask);
        self.add(flipped, bit)
    }

    /// Panics unless the power fits the container of the base.
    fn unsigned_power(&mut self, base: Value, exponent: Value) -> Value {
        if !self.is_on_chain() {
            return self.power_by_squaring(base, exponent);
        }
        let ty = self.ir.type_of(base);
        self.call_helper("raise a word".into(), &[base, exponent], ty, |code, params| {
            let &[base, exponent] = params else { unreachable!("it has two operands") };
            // If the base is at most 2^(255 / exponent), the power is at most 2^255, and one `EXP` will do.
            let most_bits = code.word(255);
            let base_bits = code.compute(Binary::UDivOrZero, most_bits, exponent);
            let is_positive = code.ir.to_bool(base);
            let one_if_positive = code.widen_to_word(is_positive);
            let below_base = code.sub(base, one_if_positive);
            let excess = code.compute(Binary::UShr, below_base, base_bits);
            // `EXP` charges for each byte of the exponent.
            let high_bytes = code.compute(Binary::UShr, exponent, 8);
            let obstacles = code.compute(Binary::Or, excess, high_bytes);
            let is_simple = code.test(Comparison::Eq, obstacles, 0);
            code.when(is_simple, |code| {
                let power = code.compute(Binary::UPow, base, exponent);
                code.ir.terminate(Terminator::Return(Some(power)));
            });
            Some(code.power_by_squaring(base, exponent))
        })
    }

    /// The base is squared only if a higher bit of the exponent needs that, so the square overflows only
    /// if the result would. A base above 1 therefore ends the loop within a few iterations.
    fn power_by_squaring(&mut self, base: Value, exponent: Value) -> Value {
        let ty = self.ir.type_of(base);
        let bits = ty.width().expect("it is an integer");
        let exponent_bits = self.ir.type_of(exponent).width().expect("it is an integer");
        let int = IntType { is_signed: false, bits: bits as u16 };
        let name = format!("raise u{bits} by u{exponent_bits}");
        self.call_helper(name, &[base, exponent], ty, |code, params| {
            let &[base, exponent] = params else { unreachable!("it has two operands") };
            let is_zero_or_one = code.test(Comparison::ULt, base, 2);
            code.when(is_zero_or_one, |code| {
                let has_no_factor = code.test(Comparison::Eq, exponent, 0);
                let one_if_none = code.resize(has_no_factor, false, ty);
                let power = code.compute(Binary::Or, base, one_if_none);
                code.ir.terminate(Terminator::Return(Some(power)));
            });

            let one = code.ir.int(ty, 1);
            let result = code.ir.variable_with(one);
            let square = code.ir.variable_with(base);
            let rest = code.ir.variable_with(exponent);
            let header = code.ir.new_block();
            code.ir.enter(header);
            let factor = code.ir.get(square);
            let remaining_bits = code.ir.get(rest);
            let lowest_bit = code.compute(Binary::And, remaining_bits, 1);
            let is_odd = code.ir.to_bool(lowest_bit);
            code.when(is_odd, |code| {
                let so_far = code.ir.get(result);
                let product = code.checked_product(int, so_far, factor);
                code.ir.set(result, product);
            });
            let higher_bits = code.update_variable(rest, Binary::UShr, 1);
            let goes_on = code.ir.to_bool(higher_bits);
            code.when(goes_on, |code| {
                let high_half = code.compute(Binary::UShr, factor, bits / 2);
                code.overflow_if(Comparison::Ne, high_half, 0);
                let squared = code.compute(Binary::Mul, factor, factor);
                code.ir.set(square, squared);
                code.ir.jump(header);
            });
            Some(code.ir.get(result))
        })
    }
}
