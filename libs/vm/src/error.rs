//! The ways in which a run can fail.

use std::time::Duration;
use std::{fmt, io};

use ct_source::text::{code, count, printable};

/// A run-time error with its stack trace.
#[derive(Debug)]
pub struct RunError {
    pub trap: Trap,
    /// This has one or two lines for each frame, innermost first. A line break precedes each line.
    pub trace: String,
}

/// The cause of a run-time error.
#[derive(Debug)]
pub enum Trap {
    Aborted,
    DivisionByZero,
    /// The program's own message.
    Failed(String),
    /// The program asked to end with this status. [`crate::run`] gives that as its result.
    Exit(i32),
    NegativeExponent(String),
    Null,
    /// A `big` that does not fit an `i64`.
    NoIndex(String),
    HeapFull {
        limit: usize,
    },
    /// A host function cannot use what it was given.
    BadArgument(String),
    StringAsInteger,
    OutOfBounds {
        index: i64,
        length: usize,
    },
    NegativeSize(i64),
    OutOfMemory {
        elements: i64,
        limit: usize,
    },
    StackOverflow {
        limit: usize,
    },
    Timeout(Duration),
    EndOfInput,
    /// A word of input that is not what is `wanted`.
    BadInput {
        word: String,
        wanted: &'static str,
    },
    CannotRead(io::Error),
    CannotWrite(io::Error),
    /// The JIT could not get memory for its code.
    CannotCompile(String),
    // Only code of version 1 that has no proof can meet the rest.
    StackUnderflow,
    NoSuchLocal {
        index: usize,
        count: usize,
    },
    InvalidInstruction(u8),
    EndOfMethod,
}

impl From<Trap> for RunError {
    fn from(trap: Trap) -> Self {
        Self { trap, trace: String::new() }
    }
}

impl fmt::Display for RunError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}{}", self.trap, self.trace)
    }
}

impl std::error::Error for RunError {}

impl fmt::Display for Trap {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Aborted => write!(f, "the program aborted"),
            Self::Failed(message) => f.write_str(&printable(message.trim_end())),
            Self::Exit(status) => write!(f, "the program ended with status {status}"),
            Self::Null => write!(f, "a null reference was used"),
            Self::NoIndex(int) => {
                write!(f, "the integer {int} is too large to be an index or a size")
            }
            Self::HeapFull { limit } => write!(
                f,
                "out of memory: the program needs more than {} (see `--max-memory`)",
                size(*limit)
            ),
            Self::BadArgument(why) => f.write_str(why),
            Self::DivisionByZero => write!(f, "division by zero"),
            Self::NegativeExponent(exponent) => write!(f, "the exponent {exponent} is negative"),
            Self::StringAsInteger => write!(f, "a string was used where an integer is needed"),
            Self::OutOfBounds { index, length } => {
                write!(
                    f,
                    "index {index} is out of bounds for an array of {}",
                    count(*length, "element")
                )
            }
            Self::NegativeSize(size) => write!(f, "the array size {size} is negative"),
            Self::OutOfMemory { elements, limit } => write!(
                f,
                "out of memory: an array of {} does not fit in what is left of {} (see `--max-memory`)",
                count(*elements as usize, "element"),
                size(*limit)
            ),
            Self::StackOverflow { limit } => {
                write!(
                    f,
                    "stack overflow: the calls need more than {} (see `--max-stack`)",
                    size(*limit)
                )
            }
            Self::Timeout(time) => {
                write!(f, "timed out after {} s (see `--timeout`)", time.as_secs_f64())
            }
            Self::EndOfInput => write!(f, "an integer is needed, but the input has ended"),
            Self::BadInput { word, wanted } => {
                write!(f, "the input {} is not {wanted}", code(word))
            }
            Self::CannotRead(error) => write!(f, "cannot read the input: {}", error.kind()),
            Self::CannotWrite(error) => write!(f, "cannot write the output: {}", error.kind()),
            Self::CannotCompile(why) => {
                write!(f, "cannot compile to native code ({why}); try `--engine interp`")
            }
            Self::StackUnderflow => write!(f, "stack underflow: the instruction lacks an operand"),
            Self::NoSuchLocal { index, count } => {
                write!(f, "invalid local index {index}; the method has {count}")
            }
            Self::InvalidInstruction(byte) => write!(f, "invalid instruction {byte:#04x}"),
            Self::EndOfMethod => write!(f, "control ran off the end of the method"),
        }
    }
}

/// Writes a number of bytes in the largest unit that divides it.
fn size(bytes: usize) -> String {
    for (unit_bytes, unit) in [(1 << 30, "GiB"), (1 << 20, "MiB"), (1 << 10, "KiB")] {
        if bytes > 0 && bytes.is_multiple_of(unit_bytes) {
            return format!("{} {unit}", bytes / unit_bytes);
        }
    }
    count(bytes, "byte")
}
