//! A program's standard streams.

use std::fmt::Display;
use std::io::{self, BufReader, Read, Write};

use crate::decoder::{Decoder, read_byte};
use crate::supervisor::Backlog;
pub(crate) use crate::supervisor::Channel;
use crate::{Supervisor, Trap};

const BUFFER_BYTES: usize = 1 << 16;
const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

/// Where a program reads and writes. The VM does its own buffering.
pub struct Streams<'a> {
    pub input: &'a mut dyn Read,
    pub output: &'a mut dyn Write,
    pub error: &'a mut dyn Write,
    /// Someone is watching, so output is not held back.
    pub is_interactive: bool,
}

pub(crate) struct Console<'a> {
    input: BufReader<&'a mut dyn Read>,
    decoder: Decoder,
    printer: Printer<'a>,
}

/// The writing half of the console. It is apart so that a read can flush it.
struct Printer<'a> {
    output: &'a mut dyn Write,
    error: &'a mut dyn Write,
    /// The supervisor holds the [`Backlog`], where another thread can flush it.
    supervisor: &'a Supervisor,
    is_interactive: bool,
    /// Whether the last line on standard error has not been ended.
    is_error_mid_line: bool,
}

impl<'a> Console<'a> {
    pub fn new<'s: 'a>(streams: Streams<'s>, supervisor: &'a Supervisor) -> Self {
        let Streams { input, output, error, is_interactive } = streams;
        Self {
            input: BufReader::with_capacity(BUFFER_BYTES, input),
            decoder: Decoder::default(),
            printer: Printer {
                output,
                error,
                supervisor,
                is_interactive,
                is_error_mid_line: false,
            },
        }
    }

    pub fn write(&mut self, channel: Channel, item: impl Display) -> Result<(), Trap> {
        self.printer.print(channel, |backlog| write!(backlog, "{item}"))
    }

    pub fn write_bytes(&mut self, channel: Channel, bytes: &[u8]) -> Result<(), Trap> {
        self.printer.print(channel, |backlog| backlog.write_all(bytes))
    }

    pub fn flush(&mut self) -> Result<(), Trap> {
        self.printer.flush()
    }

    /// Flushes. After a failure, it also ends the line on which the message would otherwise start.
    pub fn finish(&mut self, has_failed: bool) -> Result<(), Trap> {
        if has_failed && self.printer.is_error_mid_line {
            self.write(Channel::Error, '\n')?;
        }
        self.flush()
    }

    /// Reads the next word of the input, and gives what `parse` makes of it. A word of more than
    /// `longest` bytes is an error. `wanted` describes a good word for the message.
    pub fn read_word<T>(
        &mut self,
        longest: usize,
        wanted: &'static str,
        parse: impl Fn(&str) -> Option<T>,
    ) -> Result<T, Trap> {
        let word = self.next_word(longest)?;
        let text = String::from_utf8_lossy(&word);
        if word.len() <= longest
            && let Some(parsed) = parse(&text)
        {
            return Ok(parsed);
        }
        if word.is_empty() {
            Err(Trap::EndOfInput)
        } else {
            Err(Trap::BadInput { word: text.into(), wanted })
        }
    }

    /// Skips white space, and reads up to the next. It stops early once it has more than `longest` bytes.
    fn next_word(&mut self, longest: usize) -> Result<Vec<u8>, Trap> {
        let mut word = Vec::new();
        while let Some(byte) = self.next_byte()? {
            let is_space = matches!(byte, b' ' | b'\t'..=b'\r');
            if !is_space {
                word.push(byte);
            } else if !word.is_empty() {
                break;
            }
            if word == BYTE_ORDER_MARK {
                word.clear();
            } else if word.len() > longest {
                break;
            }
        }
        Ok(word)
    }

    pub fn next_code(&mut self) -> Result<Option<u32>, Trap> {
        self.decoder.next_code(|| read_input(&mut self.input, &mut self.printer))
    }

    pub fn next_byte(&mut self) -> Result<Option<u8>, Trap> {
        self.decoder.next_byte(|| read_input(&mut self.input, &mut self.printer))
    }
}

fn read_input(
    input: &mut BufReader<&mut dyn Read>,
    printer: &mut Printer,
) -> Result<Option<u8>, Trap> {
    if input.buffer().is_empty() {
        // A prompt must be out before the wait for its answer.
        printer.flush()?;
    }
    read_byte(input)
}

impl Printer<'_> {
    fn print(
        &mut self,
        channel: Channel,
        append: impl FnOnce(&mut Vec<u8>) -> io::Result<()>,
    ) -> Result<(), Trap> {
        let mut backlog = self.supervisor.backlog();
        if backlog.channel != channel {
            self.write_out(&mut backlog)?;
            backlog.channel = channel;
        }
        append(&mut backlog.bytes).map_err(Trap::CannotWrite)?;
        if channel == Channel::Error
            && let Some(&last) = backlog.bytes.last()
        {
            self.is_error_mid_line = last != b'\n';
        }
        if self.is_interactive || backlog.bytes.len() >= BUFFER_BYTES {
            self.write_out(&mut backlog)?;
        }
        Ok(())
    }

    fn flush(&mut self) -> Result<(), Trap> {
        self.write_out(&mut self.supervisor.backlog())
    }

    fn write_out(&mut self, backlog: &mut Backlog) -> Result<(), Trap> {
        let written = match backlog.channel {
            Channel::Output => backlog.write_out(self.output),
            Channel::Error => backlog.write_out(self.error),
        };
        written.map_err(Trap::CannotWrite)
    }
}
