//! Reading one element of a constant array without building the array.
//!
//! A `const` is written out at each use, so `PRIMES[i]` would allocate and fill the whole array for one
//! element. Instead the elements are packed into a few constant words, as tightly as the largest allows.
//! A generated function finds the word by binary search, and shifts the element out of it. So the 256
//! bytes of a table on a chain are 8 words, and a lookup takes three comparisons.

use ct_ir::{self as ir, Binary, Comparison, Emit, Operand, U256, Value, Variable};

use super::code::{Code, Panic};
use crate::program::{Expr, ExprKind, Place, Root, Step};
use crate::types::Type;

impl Code<'_, '_> {
    /// The value of a place, if that is an element of a long array of constant scalars.
    pub fn table_element(&mut self, place: &Place) -> Option<Value> {
        let (Root::Value(table), [Step::Index(index)]) = (&place.root, &place.steps[..]) else {
            return None;
        };
        let ExprKind::Aggregate(parts) = &table.kind else { return None };
        let elements = table_words(parts)?;
        let ty = &parts[0].ty;
        let index = self.value(index);
        let index = self.narrow_to_size(index, Panic::OutOfRange);
        let number = self.table_number(elements.clone());
        let name = self.helper_name(&format!("index table {number} of"), ty);
        let result = self.ir_type(ty);
        Some(self.call_helper(name, &[index], result, |code, params| {
            Some(code.look_up(ty, &elements, params[0]))
        }))
    }

    /// Equal tables have one number, and so share their code.
    pub fn table_number(&mut self, elements: Vec<U256>) -> usize {
        let next_number = self.unit.tables.len();
        *self.unit.tables.entry(elements).or_insert(next_number)
    }

    fn look_up(&mut self, ty: &Type, elements: &[U256], index: Value) -> Value {
        let is_outside = self.test(Comparison::UGe, index, elements.len());
        self.panic_if(is_outside, Panic::OutOfRange);

        let word_type = if *ty == Type::Bool { self.unit.size_type() } else { self.ir_type(ty) };
        let word_bits = if word_type == ir::Type::I256 { 256 } else { 64 };
        // A negative element has all its high bits set, so it takes a word of its own.
        let widest = elements.iter().map(U256::bit_len).max().unwrap_or_default();
        let element_bits = widest.next_power_of_two().min(word_bits);
        let per_word = word_bits / element_bits;
        let words: Vec<U256> = elements.chunks(per_word).map(|it| pack(it, element_bits)).collect();

        let word_number = self.compute(Binary::UShr, index, per_word.ilog2() as usize);
        let found = self.ir.new_variable(word_type);
        let mut search = Search { found, word_type, ends: Vec::new() };
        self.find_word(word_number, 0, &words, &mut search);
        self.join(search.ends);
        let mut element = self.ir.get(found);
        if per_word > 1 {
            let position = self.compute(Binary::And, index, per_word - 1);
            let position = self.resize(position, false, word_type);
            let shift = self.compute(Binary::Shl, position, element_bits.ilog2() as usize);
            let shifted = self.compute(Binary::UShr, element, shift);
            element = self.compute(Binary::And, shifted, U256::MAX >> (256 - element_bits));
        }
        if *ty == Type::Bool { self.ir.to_bool(element) } else { element }
    }

    /// Finds word `number` among `words`, the first of which has the number `first`.
    fn find_word(&mut self, number: Value, first: usize, words: &[U256], search: &mut Search) {
        if let [word] = words {
            let word = word.into_value(&mut self.ir, search.word_type);
            self.ir.set(search.found, word);
            search.ends.extend(self.ir.suspend());
            return;
        }
        let (lower, upper) = words.split_at(words.len() / 2);
        let middle = first + lower.len();
        let is_lower = self.test(Comparison::ULt, number, middle);
        let lower_block = self.ir.new_block();
        let upper_block = self.ir.new_block();
        self.ir.branch(is_lower, lower_block, upper_block);
        self.ir.enter(lower_block);
        self.find_word(number, first, lower, search);
        self.ir.enter(upper_block);
        self.find_word(number, middle, upper, search);
    }
}

struct Search {
    found: Variable,
    word_type: ir::Type,
    /// The blocks that have set `found`.
    ends: Vec<ir::Block>,
}

/// The elements side by side, with the first in the lowest bits.
fn pack(elements: &[U256], element_bits: usize) -> U256 {
    let mut word = U256::ZERO;
    for (position, &element) in elements.iter().enumerate() {
        word |= element << (position * element_bits);
    }
    word
}

/// The values of the parts, if they are many and all are constant scalars.
pub(super) fn table_words(parts: &[Expr]) -> Option<Vec<U256>> {
    const FEWEST_PARTS: usize = 8;
    if parts.len() < FEWEST_PARTS {
        return None;
    }
    let mut words = Vec::new();
    for part in parts {
        let ExprKind::Scalar(word) = part.kind else { return None };
        words.push(word);
    }
    Some(words)
}
