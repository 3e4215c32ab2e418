//! A program's standard streams.

use std::fmt::Display;
use std::io::{self, BufRead, BufReader, BufWriter, Read, Write};

use crate::Trap;

const BUFFER_BYTES: usize = 1 << 16;
/// No integer is this long, short of absurd padding.
const LONGEST_WORD: usize = 256;
const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

/// Where a program reads and writes. The VM does its own buffering.
pub struct Streams<'a> {
    pub input: &'a mut dyn Read,
    pub output: &'a mut dyn Write,
    pub error: &'a mut dyn Write,
    /// Someone is watching, so output is not held back.
    pub is_interactive: bool,
}

/// At most one of the two writers holds anything, which keeps their output in order.
pub(crate) struct Console<'a> {
    input: BufReader<&'a mut dyn Read>,
    output: BufWriter<&'a mut dyn Write>,
    error: BufWriter<&'a mut dyn Write>,
    is_interactive: bool,
    is_error_mid_line: bool,
}

impl<'a> Console<'a> {
    pub fn new<'s: 'a>(Streams { input, output, error, is_interactive }: Streams<'s>) -> Self {
        Self {
            input: BufReader::with_capacity(BUFFER_BYTES, input),
            output: BufWriter::with_capacity(BUFFER_BYTES, output),
            error: BufWriter::new(error),
            is_interactive,
            is_error_mid_line: false,
        }
    }

    pub fn write(&mut self, item: impl Display) -> Result<(), Trap> {
        drain(&mut self.error)?;
        write!(self.output, "{item}").map_err(Trap::CannotWrite)?;
        if self.is_interactive { self.flush() } else { Ok(()) }
    }

    pub fn write_error(&mut self, item: impl Display) -> Result<(), Trap> {
        drain(&mut self.output)?;
        let text = item.to_string();
        if let Some(last) = text.chars().last() {
            self.is_error_mid_line = last != '\n';
        }
        self.error.write_all(text.as_bytes()).map_err(Trap::CannotWrite)?;
        if self.is_interactive { self.flush() } else { Ok(()) }
    }

    pub fn flush(&mut self) -> Result<(), Trap> {
        drain(&mut self.output).and(drain(&mut self.error))
    }

    /// Flushes. After a failure, it also ends the line on which the message would otherwise start.
    pub fn finish(&mut self, has_failed: bool) -> Result<(), Trap> {
        if has_failed && self.is_error_mid_line {
            self.write_error('\n')?;
        }
        self.flush()
    }

    /// Reads the next word, up to white space.
    pub fn read_integer(&mut self) -> Result<i64, Trap> {
        let mut word = Vec::new();
        while let Some(byte) = self.next_byte()? {
            match byte {
                b' ' | b'\t'..=b'\r' if word.is_empty() => {}
                b' ' | b'\t'..=b'\r' => break,
                _ => word.push(byte),
            }
            if word == BYTE_ORDER_MARK {
                word.clear();
            } else if word.len() > LONGEST_WORD {
                return Err(Trap::BadInput(String::from_utf8_lossy(&word).into()));
            }
        }
        match String::from_utf8_lossy(&word) {
            text if text.is_empty() => Err(Trap::EndOfInput),
            text => text.parse().map_err(|_| Trap::BadInput(text.into())),
        }
    }

    fn next_byte(&mut self) -> Result<Option<u8>, Trap> {
        if self.input.buffer().is_empty() {
            // A prompt must be out before the wait for its answer.
            self.flush()?;
        }
        let byte = loop {
            match self.input.fill_buf() {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                filled => break filled.map_err(Trap::CannotRead)?.first().copied(),
            }
        };
        self.input.consume(byte.is_some().into());
        Ok(byte)
    }
}

fn drain(writer: &mut impl Write) -> Result<(), Trap> {
    writer.flush().map_err(Trap::CannotWrite)
}
