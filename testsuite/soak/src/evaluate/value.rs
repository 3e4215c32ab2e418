//! What an expression gives, and the ways in which it can give nothing.

use std::fmt;

use num_bigint::{BigInt, Sign};

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Value {
    /// Also a truth, as 1 or 0.
    Int(BigInt),
    Real(f64),
    Text(&'static str),
    Array(usize),
    Node(usize),
}

/// A run-time error.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Fault {
    Aborted,
    DivisionByZero,
    NegativeExponent(BigInt),
    NegativeSize(BigInt),
    /// An index or a size beyond 64 bits.
    TooLarge(BigInt),
    OutOfBounds {
        index: i64,
        length: usize,
    },
    StringAsInteger,
    NothingToPop,
    NotCurrent(&'static str),
}

pub(super) type Flow<T> = Result<T, Stop>;

/// Why control does not go on to what comes next.
pub(super) enum Stop {
    Break(usize),
    Continue(usize),
    Return(Option<Value>),
    Exit(Option<Value>),
    Fault(Fault),
    /// The manual leaves the result open, or it is too large to bother with.
    Unspecified,
    OutOfFuel,
}

impl Stop {
    /// A fault whose message names a number. How a very long one is cut short is left open.
    pub fn naming(int: BigInt, fault: fn(BigInt) -> Fault) -> Self {
        if int.bits() > 100 { Self::Unspecified } else { fault(int).into() }
    }
}

impl From<Fault> for Stop {
    fn from(fault: Fault) -> Self {
        Self::Fault(fault)
    }
}

impl Value {
    pub(super) const ZERO: Self = Self::Int(BigInt::ZERO);

    pub(super) fn is_true(&self) -> bool {
        !matches!(self, Self::Int(int) if int.sign() == Sign::NoSign)
    }

    pub(super) fn int(self) -> Flow<BigInt> {
        match self {
            Self::Int(int) => Ok(int),
            Self::Text(_) => Err(Fault::StringAsInteger.into()),
            _ => Err(Stop::Unspecified),
        }
    }

    /// As an index or a size.
    pub(super) fn machine_int(self) -> Flow<i64> {
        let int = self.int()?;
        i64::try_from(&int).map_err(|_| Stop::naming(int, Fault::TooLarge))
    }

    pub(super) fn object(self) -> Flow<usize> {
        if let Self::Array(id) | Self::Node(id) = self { Ok(id) } else { Err(Stop::Unspecified) }
    }
}

impl From<bool> for Value {
    fn from(truth: bool) -> Self {
        Self::Int(u8::from(truth).into())
    }
}

/// As a program prints it.
impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Int(int) => int.fmt(f),
            Self::Text(text) => text.fmt(f),
            Self::Real(real) => {
                let text = format!("{real:.16e}").to_lowercase();
                let Some((digits, exponent)) = text.split_once('e') else { return text.fmt(f) };
                write!(f, "{digits}e{:+03}", exponent.parse::<i32>().map_err(|_| fmt::Error)?)
            }
            Self::Array(_) | Self::Node(_) => write!(f, "{self:?}"),
        }
    }
}
