//! `abi.encode`, `abi.encodePacked` and `abi.decode` of values that the compiler knows.

use ct_ir::U256;

use super::{Known, MOST_BYTES, TOO_LARGE, part_type, wrap};
use crate::program::Program;
use crate::types::Type;

const MALFORMED: &str = "this data is no encoding of that type";

pub(super) fn pack(ty: &Type, value: &Known) -> Vec<u8> {
    let word = |value: &Known| value.word().to_be_bytes::<32>();
    match (ty, value) {
        (_, Known::Bytes(bytes)) => bytes.to_vec(),
        (_, Known::Aggregate(elements)) => elements.iter().flat_map(word).collect(),
        (Type::FixedBytes(count), _) => word(value)[..usize::from(*count)].to_vec(),
        (Type::Int(int), _) => word(value)[32 - usize::from(int.bits / 8)..].to_vec(),
        (Type::Bool | Type::Enum(_), _) => word(value)[31..].to_vec(),
        _ => word(value)[12..].to_vec(),
    }
}

/// The ABI's encoding: a head with the static values and with offsets, and a tail with the rest.
pub(super) fn encode(program: &Program, items: &[(&Type, &Known)]) -> Vec<u8> {
    let mut parts = Vec::new();
    for &(ty, value) in items {
        parts.push((program.abi_type(ty).static_size().is_some(), encode_one(program, ty, value)));
    }
    let head_size: usize =
        parts.iter().map(|(is_static, bytes)| if *is_static { bytes.len() } else { 32 }).sum();
    let mut head = Vec::new();
    let mut tail = Vec::new();
    for (is_static, bytes) in parts {
        if is_static {
            head.extend(bytes);
        } else {
            head.extend(U256::from(head_size + tail.len()).to_be_bytes::<32>());
            tail.extend(bytes);
        }
    }
    [head, tail].concat()
}

fn encode_one(program: &Program, ty: &Type, value: &Known) -> Vec<u8> {
    let mut bytes = Vec::new();
    if ty.is_byte_string() || matches!(ty, Type::Array(_)) {
        bytes.extend(U256::from(value.length()).to_be_bytes::<32>());
    }
    match value {
        Known::Scalar(word) => bytes.extend(word.to_be_bytes::<32>()),
        Known::Bytes(text) => bytes.extend(text.iter()),
        Known::Aggregate(parts) => {
            let typed = parts
                .iter()
                .enumerate()
                .map(|(position, part)| (part_type(program, ty, position), part));
            bytes.extend(encode(program, &Vec::from_iter(typed)));
        }
    }
    bytes.resize(bytes.len().next_multiple_of(32), 0);
    bytes
}

/// Decodes one value, as strictly as a running program does.
pub(super) fn decode(program: &Program, ty: &Type, data: &[u8]) -> Result<Known, &'static str> {
    let mut decoder = Decoder { program, room: MOST_BYTES };
    let mut values = decoder.sequence(std::iter::once(ty), data)?;
    Ok(values.remove(0))
}

struct Decoder<'p> {
    program: &'p Program,
    /// How many more bytes the result may take. Offsets can share a tail, so the data does not bound it.
    room: usize,
}

impl Decoder<'_> {
    /// The values whose heads are at the start of `data`, from where their offsets count too.
    fn sequence<'t>(
        &mut self,
        types: impl Iterator<Item = &'t Type>,
        data: &[u8],
    ) -> Result<Vec<Known>, &'static str> {
        let mut values = Vec::new();
        let mut head = data;
        for ty in types {
            let static_size = self.program.abi_type(ty).static_size();
            let encoding = match static_size {
                Some(_) => head,
                None => after(data, first_word(head)?)?,
            };
            values.push(self.value(ty, encoding)?);
            head = after(head, U256::from(static_size.unwrap_or(32)))?;
        }
        Ok(values)
    }

    fn value(&mut self, ty: &Type, data: &[u8]) -> Result<Known, &'static str> {
        self.take_room(32)?;
        let parts = match ty {
            Type::Bytes | Type::String => {
                let length = first_word(data)?.saturating_to();
                let bytes = data[32..].get(..length).ok_or(MALFORMED)?;
                self.take_room(length)?;
                return Ok(Known::Bytes(bytes.into()));
            }
            Type::Array(element) => {
                let length = first_word(data)?.saturating_to();
                self.sequence(std::iter::repeat_n(&**element, length), &data[32..])?
            }
            Type::FixedArray(element, length) => {
                self.sequence((0..*length).map(|_| &**element), data)?
            }
            Type::Struct(_) => {
                let members = self.program.members(ty);
                self.sequence(members.iter().map(|member| &member.ty), data)?
            }
            _ => return self.scalar(ty, first_word(data)?),
        };
        Ok(Known::Aggregate(parts.into()))
    }

    fn scalar(&self, ty: &Type, word: U256) -> Result<Known, &'static str> {
        let is_valid = match ty {
            Type::Bool => word <= U256::ONE,
            Type::Int(int) => wrap(word, *int) == word,
            Type::Enum(id) => word < U256::from(self.program.enums[*id].items.len()),
            Type::FixedBytes(count) => word.wrapping_shl(8 * usize::from(*count)).is_zero(),
            _ => word.bit_len() <= 160,
        };
        if is_valid { Ok(Known::Scalar(word)) } else { Err(MALFORMED) }
    }

    fn take_room(&mut self, bytes: usize) -> Result<(), &'static str> {
        self.room = self.room.checked_sub(bytes).ok_or(TOO_LARGE)?;
        Ok(())
    }
}

fn first_word(data: &[u8]) -> Result<U256, &'static str> {
    data.get(..32).map(U256::from_be_slice).ok_or(MALFORMED)
}

fn after(data: &[u8], offset: U256) -> Result<&[u8], &'static str> {
    data.get(offset.saturating_to()..).ok_or(MALFORMED)
}
