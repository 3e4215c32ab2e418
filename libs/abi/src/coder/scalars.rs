//! Scalars, each of which is one word of an encoding.

use ct_ir::{Binary, Builder, Comparison, Conversion, Emit, Type, U256, Value};

use crate::types::AbiType;

/// The word that encodes a value.
pub(super) fn to_word(ir: &mut Builder, ty: &AbiType, value: Value) -> Value {
    match ty {
        _ if ir.type_of(value) == Type::I256 => value,
        AbiType::Int(_) => ir.convert(Conversion::SignExtend, value, Type::I256),
        _ => ir.convert(Conversion::ZeroExtend, value, Type::I256),
    }
}

/// The value of a word that has no [`stray_bits`].
pub(super) fn from_word(ir: &mut Builder, word: Value, ty: Type) -> Value {
    match ty {
        Type::I256 => word,
        Type::Bool => ir.to_bool(word),
        _ => ir.convert(Conversion::Truncate, word, ty),
    }
}

/// A word that is 0 exactly if `word` encodes a value of the type, or `None` if every word does. Several
/// such words can be joined by `or`, and then need only one branch. `held_in` is the value's type in the IR.
pub(super) fn stray_bits(
    ir: &mut Builder,
    ty: &AbiType,
    word: Value,
    held_in: Type,
) -> Option<Value> {
    Some(match *ty {
        AbiType::Uint(256) | AbiType::Int(256) | AbiType::FixedBytes(32) => return None,
        AbiType::Bool => ir.compute(Binary::UShr, word, 1),
        AbiType::Uint(bits) => ir.compute(Binary::UShr, word, u64::from(bits)),
        AbiType::Address => ir.compute(Binary::UShr, word, 160),
        AbiType::FixedBytes(count) => ir.compute(Binary::Shl, word, 8 * u64::from(count)),
        AbiType::Enum(count) => {
            let is_no_item = ir.test(Comparison::UGt, word, u64::from(count - 1));
            ir.convert(Conversion::ZeroExtend, is_no_item, Type::I256)
        }
        AbiType::Int(bits) => {
            let extended = extend_sign(ir, word, bits, held_in);
            ir.compute(Binary::Xor, extended, word)
        }
        _ => unreachable!("`{ty}` is no scalar"),
    })
}

/// What a word adds to the `or` of many, so that [`stray_gathered_bits`] can check them all at once.
pub(super) fn bits_to_gather(ir: &mut Builder, ty: &AbiType, word: Value) -> Value {
    match *ty {
        // This maps the signed numbers of a width to the unsigned ones.
        AbiType::Int(bits) => ir.add(word, U256::ONE << (bits - 1)),
        AbiType::Enum(_) => {
            stray_bits(ir, ty, word, Type::I256).expect("not every word is an item")
        }
        _ => word,
    }
}

/// A word that is 0 exactly if all the words that were gathered are values of a type narrower than a word.
pub(super) fn stray_gathered_bits(ir: &mut Builder, ty: &AbiType, gathered: Value) -> Value {
    match *ty {
        AbiType::Int(bits) => ir.compute(Binary::UShr, gathered, u64::from(bits)),
        AbiType::Enum(_) => gathered,
        _ => stray_bits(ir, ty, gathered, Type::I256).expect("the type is narrow"),
    }
}

fn extend_sign(ir: &mut Builder, word: Value, bits: u16, held_in: Type) -> Value {
    if held_in.width() == Some(bits.into()) {
        // The value is computed by this truncation anyway.
        let narrow = ir.convert(Conversion::Truncate, word, held_in);
        return ir.convert(Conversion::SignExtend, narrow, Type::I256);
    }
    let spare_bits = 256 - u64::from(bits);
    let raised = ir.compute(Binary::Shl, word, spare_bits);
    ir.compute(Binary::Shr, raised, spare_bits)
}
