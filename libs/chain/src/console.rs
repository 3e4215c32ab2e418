//! The two streams that prints, the trace and the receipt share.

use std::io::{self, BufWriter, Write};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stream {
    Output,
    Error,
}

/// At most one of the two writers holds anything, which keeps their output in order. After a
/// write has failed, the rest are dropped.
pub struct Console<'a> {
    writers: [BufWriter<&'a mut dyn Write>; 2],
    is_mid_line: [bool; 2],
    /// Both streams go to a terminal, so they share a line, and nothing is held back.
    is_interactive: bool,
    captured: Option<[Vec<u8>; 2]>,
    failure: Option<io::Error>,
}

impl<'a> Console<'a> {
    pub fn new(output: &'a mut dyn Write, error: &'a mut dyn Write, is_interactive: bool) -> Self {
        Self {
            writers: [BufWriter::new(output), BufWriter::new(error)],
            is_mid_line: [false; 2],
            is_interactive,
            captured: None,
            failure: None,
        }
    }

    /// From now on, keeps what the program prints instead of writing it.
    pub fn capture(&mut self) {
        self.captured = Some(Default::default());
    }

    pub(crate) fn captured(&self, stream: Stream) -> &[u8] {
        self.captured.as_ref().map_or(&[], |captured| &captured[stream as usize])
    }

    /// The program's own text, with nothing added.
    pub(crate) fn print(&mut self, stream: Stream, text: &[u8]) {
        match &mut self.captured {
            Some(captured) => captured[stream as usize].extend(text),
            None => self.write(stream, text),
        }
    }

    /// Our text, which starts on a line of its own.
    pub fn line(&mut self, stream: Stream, text: &str) {
        self.end_line(stream);
        self.write(stream, format!("{text}\n").as_bytes());
    }

    pub fn end_line(&mut self, stream: Stream) {
        if self.is_mid_line[stream as usize] {
            self.write(stream, b"\n");
        }
    }

    fn write(&mut self, stream: Stream, text: &[u8]) {
        let Some(&last) = text.last().filter(|_| self.is_open()) else { return };
        let (this, other) = (stream as usize, 1 - stream as usize);
        let mut written =
            self.writers[other].flush().and_then(|()| self.writers[this].write_all(text));
        self.is_mid_line[this] = last != b'\n';
        if self.is_interactive {
            self.is_mid_line[other] = last != b'\n';
            written = written.and_then(|()| self.writers[this].flush());
        }
        self.failure = written.err();
    }

    pub(crate) fn is_open(&self) -> bool {
        self.failure.is_none()
    }

    pub(crate) fn has_lost_reader(&self) -> bool {
        self.failure.as_ref().is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe)
    }

    /// Writes out what is held back, and tells of the first write that has failed. That the reader
    /// of a pipe has left is no failure.
    pub fn flush(&mut self) -> Result<(), &io::Error> {
        if self.is_open() {
            self.failure = self.writers.iter_mut().try_for_each(Write::flush).err();
        }
        self.failure.as_ref().filter(|_| !self.has_lost_reader()).map_or(Ok(()), Err)
    }
}
