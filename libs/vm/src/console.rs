//! A program's standard streams.

use std::fmt::Display;
use std::io::{self, BufRead, BufReader, BufWriter, Read, Write};

use crate::Trap;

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

    /// Reads the next word, up to white space or `longest` bytes, and gives what `parse` makes of it.
    pub fn read_word<T>(
        &mut self,
        longest: usize,
        wanted: &'static str,
        parse: impl Fn(&str) -> Option<T>,
    ) -> Result<T, Trap> {
        let mut word = Vec::new();
        while let Some(byte) = self.next_byte()? {
            match byte {
                b' ' | b'\t'..=b'\r' if word.is_empty() => {}
                b' ' | b'\t'..=b'\r' => break,
                _ => word.push(byte),
            }
            if word == BYTE_ORDER_MARK {
                word.clear();
            } else if word.len() > longest {
                break;
            }
        }
        let text = String::from_utf8_lossy(&word);
        match parse(&text).filter(|_| word.len() <= longest) {
            Some(parsed) => Ok(parsed),
            None if text.is_empty() => Err(Trap::EndOfInput),
            None => Err(Trap::BadInput { word: text.into(), wanted }),
        }
    }

    pub fn next_byte(&mut self) -> Result<Option<u8>, Trap> {
        if self.input.buffer().is_empty() {
            // A prompt must be out before the wait for its answer.
            self.flush()?;
        }
        next_byte(&mut self.input)
    }
}

pub(crate) fn next_byte(input: &mut impl BufRead) -> Result<Option<u8>, Trap> {
    let byte = loop {
        match input.fill_buf() {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            filled => break filled.map_err(Trap::CannotRead)?.first().copied(),
        }
    };
    input.consume(byte.is_some().into());
    Ok(byte)
}

fn drain(writer: &mut BufWriter<&mut dyn Write>) -> Result<(), Trap> {
    writer.flush().map_err(Trap::CannotWrite)
}
