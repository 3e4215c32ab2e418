//! The host functions. Each reads its operands before it allocates, since that may move them.

mod access;
pub(crate) mod bulk;
pub(crate) mod bytes;
pub(crate) mod floats;
mod folders;
mod streams;
mod text;
mod wide;

use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use ct_cil::{Host, Type};
use ct_source::text::code;
use ripemd::Ripemd160;
use ruint::aliases::U256;
use sha2::Sha256;
use sha3::Keccak256;

pub use self::access::Access;
pub(crate) use self::folders::Folders;
pub(crate) use self::streams::OpenStreams;
pub(crate) use self::wide::{LimbRegisters, multiply_high};
use crate::console::Channel;
use crate::heap::Roots;
use crate::runtime::{Operands, Runtime};
use crate::word::{Bits, Word};
use crate::{Trap, big};

// The numbers of the standard streams.
const INPUT: i32 = 0;
const OUTPUT: i32 = 1;
const ERROR: i32 = 2;

/// A function gives this if it is refused or fails, and a read gives it at the end of a stream.
const FAILURE: i32 = -1;
/// What a function without a result gives.
const NO_RESULT: Word = 0;
/// No 64-bit integer is this long, short of absurd padding.
const LONGEST_I64: usize = 256;

impl Runtime<'_> {
    /// Calls a host function. The table of [`Host`] says what the operands `a`, `b` and `c` are.
    /// A text comes as two of them: a vector of codes, and the number of codes to use. A byte string is one.
    pub fn call_host(
        &mut self,
        host: Host,
        [a, b, c]: Operands,
        roots: &mut dyn Roots,
    ) -> Result<Word, Trap> {
        // All functions that work on an open stream take it first.
        let stream = a as i32;
        match host {
            Host::Write | Host::WriteI64 | Host::WriteBig => {
                self.console.write(Channel::Output, self.value(a, host.params()[0]))?;
                Ok(NO_RESULT)
            }
            Host::Error | Host::ErrorI64 | Host::ErrorBig => {
                self.console.write(Channel::Error, self.value(a, host.params()[0]))?;
                Ok(NO_RESULT)
            }
            Host::ReadI64 => {
                let parse = |word: &str| word.parse().ok().map(i64::to_word);
                self.console.read_word(LONGEST_I64, "a 64-bit integer", parse)
            }
            Host::ReadBig => {
                let int =
                    self.console.read_word(self.heap.most_bytes(), "an integer", big::parse)?;
                big::store(&int, &mut self.heap, roots)
            }
            Host::BigOf => {
                let digits = self.value(a, Type::Any).to_string();
                let Some(int) = big::parse(&digits) else {
                    return Err(Trap::BadArgument(format!("{} is not an integer", code(&digits))));
                };
                big::store(&int, &mut self.heap, roots)
            }
            Host::TextOf => {
                let string = self.value(a, Type::Any).to_string();
                text::store(string.as_bytes(), &mut self.heap, roots)
            }
            Host::ArgumentCount => Ok(self.call.command_line.len() as Word),
            Host::Argument => {
                let arguments = &self.call.command_line;
                let Some(argument) = arguments.get(a as usize) else {
                    return Err(Trap::OutOfBounds { index: a as i64, length: arguments.len() });
                };
                text::store(argument.as_bytes(), &mut self.heap, roots)
            }
            Host::EnvironmentHas => {
                let name = text::load_name(a, b, &self.heap)?;
                Ok(self.call.environment.contains_key(&name).into())
            }
            Host::EnvironmentGet => {
                let name = text::load_name(a, b, &self.heap)?;
                let value = self.call.environment.get(&name).cloned().unwrap_or_default();
                text::store(value.as_bytes(), &mut self.heap, roots)
            }
            Host::RealPath => {
                let name = text::load_name(a, b, &self.heap)?;
                let path = self.real_path(Path::new(&name))?.unwrap_or_default();
                text::store(path.as_os_str().as_bytes(), &mut self.heap, roots)
            }
            Host::StreamOpen => {
                let name = text::load_name(a, b, &self.heap)?;
                Ok(self.open_stream(&name, c)?.unwrap_or(FAILURE).to_word())
            }
            Host::StreamClose => {
                self.close_stream(stream)?;
                Ok(NO_RESULT)
            }
            Host::StreamFlush => {
                self.flush_stream(stream)?;
                Ok(NO_RESULT)
            }
            Host::StreamWrite => {
                let bytes = text::load_bytes(b, c, &self.heap)?;
                self.write_stream(stream, &bytes)?;
                Ok(NO_RESULT)
            }
            Host::StreamPut => {
                self.write_stream(stream, text::encode(b as u32, &mut [0; 4]))?;
                Ok(NO_RESULT)
            }
            Host::StreamPutByte => {
                self.write_stream(stream, &[b as u8])?;
                Ok(NO_RESULT)
            }
            Host::StreamGet => match self.next_code(stream)? {
                Some(code) => Ok(code.into()),
                None => self.end_of_stream(),
            },
            Host::StreamRead => {
                let codes = self.read_codes(stream, b as u32, c as u32 as usize)?;
                text::store_codes(&codes, &mut self.heap, roots)
            }
            Host::StreamGetByte => {
                let byte = match stream {
                    INPUT => self.console.next_byte()?,
                    _ => self.streams.reader(stream)?.next_byte()?,
                };
                match byte {
                    Some(byte) => Ok(byte.into()),
                    None => self.end_of_stream(),
                }
            }
            Host::Execute => {
                let command = text::load_name(a, b, &self.heap)?;
                Ok(self.execute(&command)?.unwrap_or(FAILURE).to_word())
            }
            Host::Exit => Err(Trap::Exit(a as i32)),
            Host::Fail => Err(Trap::Failed(text::load_string(a, b, &self.heap)?)),
            Host::FormatFloat => {
                let style = text::character(b as u32);
                let written = floats::format(f64::from_word(a), style, c as u32)?;
                text::store(written.as_bytes(), &mut self.heap, roots)
            }
            Host::ParseFloat => {
                let number = text::load_string(a, b, &self.heap)?;
                Ok(floats::parse(&number).to_word())
            }
            Host::FailIndex => Err(Trap::OutOfBounds { index: a as i64, length: b as usize }),
            Host::BytesNew => bytes::new(a as i64, &mut self.heap, roots),
            Host::BytesOf => {
                let string = self.value(a, Type::Any).to_string();
                bytes::copy_of(string.as_bytes(), &mut self.heap, roots)
            }
            Host::BytesSlice => bytes::slice([a, b, c], &mut self.heap, roots),
            Host::BytesPut => {
                bytes::put(a, b, c, &mut self.heap)?;
                Ok(NO_RESULT)
            }
            Host::BytesLoad => bytes::load(a, b, &self.heap),
            Host::BytesStore => {
                bytes::store(a, b, c, &mut self.heap)?;
                Ok(NO_RESULT)
            }
            Host::BytesEqual => {
                Ok((bytes::view(a, &self.heap)? == bytes::view(b, &self.heap)?).to_word())
            }
            Host::WriteBytes => {
                self.console.write_bytes(Channel::Output, bytes::view(a, &self.heap)?)?;
                Ok(NO_RESULT)
            }
            Host::FailBytes => {
                Err(Trap::Failed(String::from_utf8_lossy(bytes::view(a, &self.heap)?).into()))
            }
            Host::Revert => Err(bytes::reverted(bytes::view(a, &self.heap)?)),
            Host::Keccak256 => bytes::hash::<Keccak256>([a, b, c], &mut self.heap, roots),
            Host::Sha256 => bytes::hash::<Sha256>([a, b, c], &mut self.heap, roots),
            Host::Ripemd160 => bytes::hash::<Ripemd160>([a, b, c], &mut self.heap, roots),
            Host::MultiplyHigh => Ok(multiply_high(a, b)),
            Host::LimbGet => Ok(self.limbs.get(a)),
            Host::LimbsSet => {
                self.limbs.set_pair(a, b, c);
                Ok(NO_RESULT)
            }
            Host::LimbsDivide | Host::LimbsAddMod | Host::LimbsMulMod => {
                let operation = LimbRegisters::operation(host).expect("it works on the registers");
                Ok(operation(&self.limbs))
            }
            Host::WideDivide => {
                wide::divide(bytes::view_mut(a, &mut self.heap)?)?;
                Ok(NO_RESULT)
            }
            Host::WideAddMod => {
                wide::modular(bytes::view_mut(a, &mut self.heap)?, U256::add_mod)?;
                Ok(NO_RESULT)
            }
            Host::WideMulMod => {
                wide::modular(bytes::view_mut(a, &mut self.heap)?, U256::mul_mod)?;
                Ok(NO_RESULT)
            }
            Host::TextCopy | Host::TextMatch | Host::TextHash => {
                unreachable!("the engines call the functions of `bulk` directly")
            }
            _ => {
                let function = floats::function(host).expect("all others are mathematical");
                Ok(function(f64::from_word(a), f64::from_word(b)).to_word())
            }
        }
    }

    #[inline]
    fn next_code(&mut self, stream: i32) -> Result<Option<u32>, Trap> {
        match stream {
            INPUT => self.console.next_code(),
            _ => self.streams.reader(stream)?.next_code(),
        }
    }

    /// Reads up to and including `stop`, but no more than `most` codes.
    fn read_codes(&mut self, stream: i32, stop: u32, most: usize) -> Result<Vec<u32>, Trap> {
        const USUAL_LINE: usize = 128;
        let mut codes = Vec::with_capacity(USUAL_LINE);
        while codes.len() < most && codes.last() != Some(&stop) {
            if size_of_val(&codes[..]) > self.heap.most_bytes() {
                return Err(self.heap.full());
            }
            let Some(code) = self.next_code(stream)? else {
                self.end_of_stream()?;
                break;
            };
            codes.push(code);
        }
        Ok(codes)
    }

    /// A standard stream is only flushed, and stays open.
    fn close_stream(&mut self, stream: i32) -> Result<(), Trap> {
        if is_standard(stream) {
            return self.console.flush();
        }
        self.streams.close(stream)?;
        // Closing waits for a command, which is killed when the time is up.
        self.check_time()
    }

    fn flush_stream(&mut self, stream: i32) -> Result<(), Trap> {
        if is_standard(stream) { self.console.flush() } else { self.streams.flush_one(stream) }
    }

    fn write_stream(&mut self, stream: i32, bytes: &[u8]) -> Result<(), Trap> {
        match stream {
            OUTPUT => self.console.write_bytes(Channel::Output, bytes),
            ERROR => self.console.write_bytes(Channel::Error, bytes),
            _ => self.streams.write(stream, bytes),
        }
    }

    /// The output of a command that was killed when the time was up must not pass for whole.
    fn end_of_stream(&self) -> Result<Word, Trap> {
        self.check_time()?;
        Ok(FAILURE.to_word())
    }
}

fn is_standard(stream: i32) -> bool {
    (INPUT..=ERROR).contains(&stream)
}
