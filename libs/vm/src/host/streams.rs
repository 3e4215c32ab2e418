//! The files and the outputs of commands that a program has opened.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{BufReader, Read};
use std::process::Child;
use std::sync::Arc;

use crate::decoder::{Decoder, read_byte};
use crate::supervisor::OutputFile;
use crate::{Supervisor, Trap};

/// The size of the buffer of each stream, whether it reads or writes.
const BUFFER_BYTES: usize = OutputFile::BUFFER_BYTES;
/// So many streams may be open however little memory the program is given.
const LEAST_CAPACITY: usize = 64;
/// The numbers below it are those of the standard streams.
const FIRST_NUMBER: i32 = 3;

/// The open streams by number. A number is never used twice, so a stale one reaches nothing.
pub(crate) struct OpenStreams<'a> {
    open: BTreeMap<i32, Stream>,
    next_number: i32,
    capacity: usize,
    supervisor: &'a Supervisor,
}

enum Stream {
    Reading(Reader),
    Writing(Arc<OutputFile>),
}

pub(super) struct Reader {
    source: BufReader<Box<dyn Read>>,
    decoder: Decoder,
    /// The command whose output this is.
    command: Option<Child>,
}

impl<'a> OpenStreams<'a> {
    /// The buffers of the streams together stay within `memory` bytes.
    pub fn new(memory: usize, supervisor: &'a Supervisor) -> Self {
        Self {
            open: BTreeMap::new(),
            next_number: FIRST_NUMBER,
            capacity: (memory / BUFFER_BYTES).max(LEAST_CAPACITY),
            supervisor,
        }
    }

    pub(super) fn count(&self) -> usize {
        self.open.len()
    }

    /// Whether no further stream may be added.
    pub(super) fn is_full(&self) -> bool {
        self.count() >= self.capacity || self.next_number == i32::MAX
    }

    pub(super) fn add_input_file(&mut self, file: File) -> i32 {
        self.add(Stream::Reading(Reader::new(Box::new(file), None)))
    }

    pub(super) fn add_output_file(&mut self, file: File) -> i32 {
        let file = self.supervisor.add_file(self.next_number, file);
        self.add(Stream::Writing(file))
    }

    pub(super) fn add_command(&mut self, mut command: Child) -> i32 {
        let output = command.stdout.take().expect("the command was started with a pipe");
        self.add(Stream::Reading(Reader::new(Box::new(output), Some(command))))
    }

    fn add(&mut self, stream: Stream) -> i32 {
        let number = self.next_number;
        self.next_number += 1;
        self.open.insert(number, stream);
        number
    }

    pub(super) fn reader(&mut self, number: i32) -> Result<&mut Reader, Trap> {
        match self.open.get_mut(&number) {
            Some(Stream::Reading(reader)) => Ok(reader),
            _ => Err(not_open("reading")),
        }
    }

    pub(super) fn write(&self, number: i32, bytes: &[u8]) -> Result<(), Trap> {
        let Some(Stream::Writing(file)) = self.open.get(&number) else {
            return Err(not_open("writing"));
        };
        self.supervisor.stop_if_abandoned();
        file.write(bytes).map_err(Trap::CannotWrite)
    }

    pub(super) fn flush_one(&self, number: i32) -> Result<(), Trap> {
        self.open.get(&number).ok_or_else(|| not_open("writing"))?.flush()
    }

    /// Tries every file, even after a failure.
    pub fn flush(&self) -> Result<(), Trap> {
        let mut outcome = Ok(());
        for stream in self.open.values() {
            outcome = outcome.and(stream.flush());
        }
        outcome
    }

    pub(super) fn close(&mut self, number: i32) -> Result<(), Trap> {
        match self.open.remove(&number) {
            Some(Stream::Writing(file)) => {
                let flushed = file.flush();
                self.supervisor.remove_file(number);
                flushed.map_err(Trap::CannotWrite)
            }
            Some(Stream::Reading(Reader { source, command: Some(command), .. })) => {
                // A command that still writes ends when the pipe does.
                drop(source);
                self.supervisor.wait_for(command);
                Ok(())
            }
            Some(Stream::Reading(_)) | None => Ok(()),
        }
    }
}

impl Stream {
    fn flush(&self) -> Result<(), Trap> {
        match self {
            Self::Writing(file) => file.flush().map_err(Trap::CannotWrite),
            Self::Reading(_) => Ok(()),
        }
    }
}

impl Reader {
    fn new(source: Box<dyn Read>, command: Option<Child>) -> Self {
        Self {
            source: BufReader::with_capacity(BUFFER_BYTES, source),
            decoder: Decoder::default(),
            command,
        }
    }

    pub fn next_code(&mut self) -> Result<Option<u32>, Trap> {
        self.decoder.next_code(|| read_byte(&mut self.source))
    }

    pub fn next_byte(&mut self) -> Result<Option<u8>, Trap> {
        self.decoder.next_byte(|| read_byte(&mut self.source))
    }
}

fn not_open(purpose: &str) -> Trap {
    Trap::BadArgument(format!("the stream is not open for {purpose}"))
}
