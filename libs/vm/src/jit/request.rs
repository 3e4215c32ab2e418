//! What native code can ask of the runtime.

use ct_cil::Host;
use ct_ir::Location;

use crate::word::Word;

#[derive(Clone, Copy)]
pub(super) struct Request {
    pub service: Service,
    /// Of the instruction that asks.
    pub location: Location,
    pub args: [Word; 2],
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Service {
    /// Gives the address of the method that the caller of this stub wants.
    Compile,
    Host(Host),
    Print,
    ArrayNew,
    ArrayFree,
    // The rest end the run.
    Abort,
    DivisionByZero,
    /// Takes the exponent.
    NegativeExponent,
    StringAsInteger,
    /// Takes the index and the length.
    OutOfBounds,
    StackOverflow,
    Timeout,
}

impl Service {
    const PLAIN: [Self; 11] = [
        Self::Compile,
        Self::Print,
        Self::ArrayNew,
        Self::ArrayFree,
        Self::Abort,
        Self::DivisionByZero,
        Self::NegativeExponent,
        Self::StringAsInteger,
        Self::OutOfBounds,
        Self::StackOverflow,
        Self::Timeout,
    ];

    fn all() -> impl Iterator<Item = Self> {
        Self::PLAIN.into_iter().chain(Host::ALL.iter().copied().map(Self::Host))
    }

    /// The service and the location in one word, which native code passes as a constant.
    pub fn encode(self, location: Location) -> Word {
        let number = Self::all().position(|service| service == self).expect("all are listed");
        number as Word | Word::from(location.bits()) << 32
    }
}

impl Request {
    pub fn decode(word: Word, args: [Word; 2]) -> Self {
        let service = Service::all().nth(word as u32 as usize).expect("made by `Service::encode`");
        Self { service, location: Location::from_bits((word >> 32) as u32), args }
    }
}
