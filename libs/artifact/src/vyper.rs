//! The sizes that Vyper, since 0.3.10, appends to creation code.

use std::ops::Range;

use ciborium::Value;

pub(crate) struct Trailer {
    /// Where the runtime code is, which is just before the trailer.
    pub runtime: Range<usize>,
    /// How many bytes the constructor appends to the runtime code.
    pub immutable_bytes: usize,
}

impl Trailer {
    /// The trailer is a CBOR array that ends in the size of the runtime code, the sizes of its data,
    /// the size of the immutables and `{"vyper": VERSION}`. Two bytes follow with the whole length.
    pub fn of(creation: &[u8]) -> Option<Self> {
        let (rest, length) = creation.split_last_chunk()?;
        let start = creation.len().checked_sub(u16::from_be_bytes(*length).into())?;
        let items: Vec<Value> = ciborium::from_reader(rest.get(start..)?).ok()?;
        let [.., runtime_bytes, _, immutable_bytes, Value::Map(compiler)] = items.as_slice() else {
            return None;
        };
        if compiler.first()?.0.as_text() != Some("vyper") {
            return None;
        }
        let size = |value: &Value| usize::try_from(value.as_integer()?).ok();
        let runtime = start.checked_sub(size(runtime_bytes)?)?..start;
        Some(Self { runtime, immutable_bytes: size(immutable_bytes)? })
    }
}
