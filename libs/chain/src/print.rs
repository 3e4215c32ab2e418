//! The events through which a program prints.

use std::sync::LazyLock;

use revm::primitives::{B256, I256, Log, keccak256};

use crate::Stream;
use crate::abi::decode_string;

type Decoder = fn(&[u8]) -> Option<Vec<u8>>;

static EVENTS: LazyLock<[(B256, Stream, Decoder); 4]> = LazyLock::new(|| {
    [
        (keccak256("Print(string)"), Stream::Output, decode_string),
        (keccak256("Print(int256)"), Stream::Output, decode_integer),
        (keccak256("PrintError(string)"), Stream::Error, decode_string),
        (keccak256("PrintError(int256)"), Stream::Error, decode_integer),
    ]
});

/// What a log prints, and where. One whose data does not suit its event is an ordinary log.
pub(crate) fn decode(log: &Log) -> Option<(Stream, Vec<u8>)> {
    let (_, stream, decode) = EVENTS.iter().find(|(topic, ..)| log.topics() == [*topic])?;
    Some((*stream, decode(&log.data.data)?))
}

fn decode_integer(data: &[u8]) -> Option<Vec<u8>> {
    Some(I256::from_be_bytes::<32>(data.try_into().ok()?).to_string().into())
}
