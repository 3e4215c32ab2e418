//! The host functions. Each reads its operands before it allocates, since that may move them.

mod files;
pub(crate) mod floats;
mod text;

use std::path::Path;

use ct_cil::{Host, Type};
use ct_source::text::code;

pub use self::files::Access;
pub(crate) use self::files::Files;
use self::files::{Stream, not_open, shell};
use crate::heap::Roots;
use crate::runtime::{Operands, Runtime};
use crate::word::{Bits, Word};
use crate::{Trap, big};

const INPUT: i32 = 0;
const OUTPUT: i32 = 1;
const ERROR: i32 = 2;
const FAILURE: i32 = -1;
/// No 64-bit integer is this long, short of absurd padding.
const LONGEST_I64: usize = 256;

impl Runtime<'_> {
    /// Gives 0 for a function without a result.
    pub fn call_host(
        &mut self,
        host: Host,
        [a, b, c]: Operands,
        roots: &mut dyn Roots,
    ) -> Result<Word, Trap> {
        let nothing = |()| 0;
        let stream = a as i32;
        match host {
            Host::Write | Host::WriteI64 | Host::WriteBig => {
                self.console.write(self.value(a, host.params()[0])).map(nothing)
            }
            Host::Error | Host::ErrorI64 | Host::ErrorBig => {
                self.console.write_error(self.value(a, host.params()[0])).map(nothing)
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
                let refusal = || Trap::BadArgument(format!("{} is not an integer", code(&digits)));
                big::store(&big::parse(&digits).ok_or_else(refusal)?, &mut self.heap, roots)
            }
            Host::TextOf => {
                text::store(&self.value(a, Type::Any).to_string(), &mut self.heap, roots)
            }
            Host::ArgumentCount => Ok(self.command_line.len() as Word),
            Host::Argument => {
                let missing =
                    Trap::OutOfBounds { index: a as i64, length: self.command_line.len() };
                text::store(
                    self.command_line.get(a as usize).ok_or(missing)?,
                    &mut self.heap,
                    roots,
                )
            }
            Host::StreamOpen => {
                let opened = self.open(&text::load(a, b, &self.heap)?, c)?;
                Ok(opened.and_then(|stream| self.files.add(stream)).unwrap_or(FAILURE).to_word())
            }
            Host::StreamClose | Host::StreamFlush if (INPUT..=ERROR).contains(&stream) => {
                self.console.flush().map(nothing)
            }
            Host::StreamClose => self.files.close(stream).map(nothing),
            Host::StreamFlush => self.files.get(stream, "writing")?.flush().map(nothing),
            Host::StreamWrite => self.write(stream, &text::load(b, c, &self.heap)?).map(nothing),
            Host::StreamPut => {
                self.write(stream, text::character(b as u32).encode_utf8(&mut [0; 4])).map(nothing)
            }
            Host::StreamGet => {
                let next = match stream {
                    INPUT => self.files.standard_input.next(|| self.console.next_byte()),
                    _ => self.files.get(stream, "reading")?.next_code(),
                };
                Ok(next?.map_or(FAILURE.to_word(), u32::to_word))
            }
            Host::Execute => {
                let command = text::load(a, b, &self.heap)?;
                let status = self.may_run(&command)?.then(|| shell(&command).status().ok()?.code());
                Ok(status.flatten().unwrap_or(FAILURE).to_word())
            }
            Host::Exit => Err(Trap::Exit(a as i32)),
            Host::Fail => Err(Trap::Failed(text::load(a, b, &self.heap)?)),
            Host::FormatFloat => {
                let written =
                    floats::format(f64::from_word(a), text::character(b as u32), c as u32)?;
                text::store(&written, &mut self.heap, roots)
            }
            Host::ParseFloat => Ok(floats::parse(&text::load(a, b, &self.heap)?).to_word()),
            _ => {
                let function = floats::function(host).expect("all others are mathematical");
                Ok(function(f64::from_word(a), f64::from_word(b)).to_word())
            }
        }
    }

    fn write(&mut self, stream: i32, text: &str) -> Result<(), Trap> {
        match stream {
            INPUT => Err(not_open("writing")),
            OUTPUT => self.console.write(text),
            ERROR => self.console.write_error(text),
            _ => self.files.get(stream, "writing")?.write(text),
        }
    }

    fn open(&mut self, name: &str, mode: Word) -> Result<Option<Stream>, Trap> {
        let open = match mode {
            0 => Stream::read,
            1 => Stream::create,
            2 => return Ok(self.may_run(name)?.then(|| Stream::pipe(name)).flatten()),
            _ => return Err(Trap::BadArgument(format!("{mode} is no mode; use 0, 1 or 2"))),
        };
        let permitted = self.access.permit(Path::new(name));
        if permitted.is_none() && !name.is_empty() {
            self.warn(&format!("open {}; `--dir DIR` allows the files under DIR", code(name)))?;
        }
        Ok(permitted.and_then(|path| open(&path)))
    }

    /// If so, all output is flushed, since the command may read it or add to it.
    fn may_run(&mut self, command: &str) -> Result<bool, Trap> {
        if self.access.may_execute {
            self.files.flush().and(self.console.flush())?;
        } else {
            self.warn(&format!("run {}; `--allow-exec` allows commands", code(command)))?;
        }
        Ok(self.access.may_execute)
    }

    fn warn(&mut self, refused: &str) -> Result<(), Trap> {
        self.console.write_error(format_args!("warning: the program may not {refused}\n"))
    }
}
