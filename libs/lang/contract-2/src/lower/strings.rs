//! Values of `bytes` and `string`. One is filled in right after it is made, and never changed again.

use ct_abi::{AbiType, MemoryRange};
use ct_ir::{self as ir, Binary, BytesOp, ChainOp, Comparison, Emit, U256, Value};

use super::code::{Code, Panic};
use crate::program::{Expr, ExprKind};

impl Code<'_, '_> {
    pub fn new_bytes(&mut self, count: Value) -> Value {
        self.ir.bytes_op(BytesOp::New, &[count], ir::Type::Bytes)
    }

    pub fn byte_count(&mut self, text: Value) -> Value {
        self.ir.bytes_op(BytesOp::Len, &[text], self.unit.size_type())
    }

    /// Panics if the index is out of range.
    pub fn byte_at(&mut self, text: Value, index: Value) -> Value {
        self.ir.bytes_op(BytesOp::Get, &[text, index], self.unit.size_type())
    }

    pub fn set_byte(&mut self, text: Value, index: Value, byte: Value) {
        self.ir.bytes_op(BytesOp::Set, &[text, index, byte], ir::Type::Void);
    }

    pub fn literal(&mut self, bytes: &[u8]) -> Value {
        let count = self.size(bytes.len());
        let text = self.new_bytes(count);
        for (position, chunk) in bytes.chunks(32).enumerate() {
            let offset = self.size(32 * position);
            let word = self.word(left_aligned(chunk));
            self.ir.bytes_op(BytesOp::StoreWord, &[text, offset, word], ir::Type::Void);
        }
        text
    }

    /// Evaluates the operands of a `+` of strings, or else the one string, and does not join them.
    pub fn concat_parts(&mut self, expression: &Expr) -> Vec<(AbiType, Value)> {
        let parts = match &expression.kind {
            ExprKind::Concat(parts) => &parts[..],
            _ => std::slice::from_ref(expression),
        };
        if self.is_on_chain() { self.packed_values(parts) } else { self.abi_values(parts) }
    }

    /// Joins what [`Self::concat_parts`] gives. On a chain that is `abi.encodePacked`, which needs no
    /// total beforehand, and no string for a short constant.
    pub fn join_parts(&mut self, parts: &[(AbiType, Value)]) -> Value {
        if self.is_on_chain() {
            return self.unit.coder.pack_to_bytes(&mut self.ir, parts);
        }
        let strings: Vec<Value> = parts.iter().map(|part| part.1).collect();
        self.concat(&strings)
    }

    /// A new string with the bytes of all the parts.
    pub fn concat(&mut self, parts: &[Value]) -> Value {
        /// A helper with more parameters would pass them through memory.
        const MOST_PARTS: usize = 4;
        if parts.len() > MOST_PARTS {
            // Joining in groups copies each byte once for each level of a shallow tree.
            let groups: Vec<Value> = parts.chunks(MOST_PARTS).map(|it| self.concat(it)).collect();
            return self.concat(&groups);
        }
        self.call_helper(
            format!("join {} strings", parts.len()),
            parts,
            ir::Type::Bytes,
            |code, parts| {
                let zero = code.size(0);
                let mut total = zero;
                for &part in parts {
                    let count = code.byte_count(part);
                    total = code.add(total, count);
                }
                let joined = code.new_bytes(total);
                let mut offset = zero;
                for &part in parts {
                    let count = code.byte_count(part);
                    code.ir.bytes_op(
                        BytesOp::Copy,
                        &[joined, offset, part, zero, count],
                        ir::Type::Void,
                    );
                    offset = code.add(offset, count);
                }
                Some(joined)
            },
        )
    }

    /// `text[from..to]`, with bounds of any integer type.
    pub fn slice(&mut self, text: Value, from: Value, to: Value) -> Value {
        let from = self.narrow_to_size(from, Panic::OutOfRange);
        let to = self.narrow_to_size(to, Panic::OutOfRange);
        self.call_helper(
            "slice a string".into(),
            &[text, from, to],
            ir::Type::Bytes,
            |code, params| {
                let &[text, from, to] = params else { unreachable!("it has three operands") };
                let length = code.slice_length(text, from, to);
                let part = code.new_bytes(length);
                let zero = code.size(0);
                code.ir.bytes_op(BytesOp::Copy, &[part, zero, text, from, length], ir::Type::Void);
                Some(part)
            },
        )
    }

    /// Panics unless the bounds are in order and within the string.
    fn slice_length(&mut self, text: Value, from: Value, to: Value) -> Value {
        let count = self.byte_count(text);
        let is_past_end = self.test(Comparison::UGt, to, count);
        self.panic_if(is_past_end, Panic::OutOfRange);
        let is_reversed = self.test(Comparison::UGt, from, to);
        self.panic_if(is_reversed, Panic::OutOfRange);
        self.sub(to, from)
    }

    /// Where the bytes of a string can be read. On a chain, a slice is read where it lies.
    pub fn view(&mut self, expression: &Expr) -> MemoryRange {
        if let ExprKind::Slice(operands) = &expression.kind
            && self.is_on_chain()
        {
            let [text, from, to] = operands.each_ref().map(|operand| self.value(operand));
            let size = self.slice_length(text, from, to);
            let start = self.address_of(text);
            return MemoryRange { address: self.add(start, from), size };
        }
        let text = self.value(expression);
        self.bytes_in_memory(text)
    }

    pub fn strings_are_equal(&mut self, left: &Expr, right: &Expr) -> Value {
        for (text, other) in [(left, right), (right, left)] {
            if let ExprKind::Bytes(constant) = &other.kind
                && constant.len() <= 32
                && self.is_on_chain()
            {
                return self.equals_short_constant(text, constant);
            }
        }
        let left = self.value(left);
        let right = self.value(right);
        self.ir.bytes_op(BytesOp::Equal, &[left, right], ir::Type::Bool)
    }

    /// One word holds the constant, so it need not be made as a string.
    fn equals_short_constant(&mut self, text: &Expr, constant: &[u8]) -> Value {
        let text = self.view(text);
        let word = self.chain(ChainOp::MemoryLoad, &[text.address]);
        let leading = self.compute(Binary::UShr, word, 256 - 8 * constant.len());
        let wrong_bytes = self.compute(Binary::Xor, leading, U256::from_be_slice(constant));
        let wrong_size = self.compute(Binary::Xor, text.size, constant.len());
        let wrong = self.compute(Binary::Or, wrong_bytes, wrong_size);
        self.test(Comparison::Eq, wrong, 0)
    }
}

/// Up to 32 bytes as a word, with zeros after them.
pub(super) fn left_aligned(bytes: &[u8]) -> U256 {
    let mut word = [0; 32];
    word[..bytes.len()].copy_from_slice(bytes);
    U256::from_be_bytes(word)
}
