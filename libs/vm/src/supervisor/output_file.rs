//! A buffered file that the run writes to, and that any thread can flush.
//!
//! Programs often write a character at a time, and a lock would then be a large part of the cost.
//! So the run appends without one: it stores the bytes, and then publishes their count. A flush
//! takes the lock and writes out what has been published. Only the run empties the buffer, and it
//! holds the lock for that, so no byte is overwritten while a flush reads it.

use std::fs::File;
use std::io::{self, Write};
use std::sync::Mutex;
use std::sync::atomic::{AtomicU8, AtomicUsize, Ordering};

use super::lock;

pub(crate) struct OutputFile {
    buffer: Box<[AtomicU8]>,
    /// How many bytes of the buffer are in use.
    filled: AtomicUsize,
    sink: Mutex<Sink>,
    /// If not, it is a pipe or a device, on which a write can wait for ever.
    pub(super) is_regular: bool,
}

struct Sink {
    file: File,
    /// How many bytes of the buffer have been written out.
    flushed: usize,
}

impl OutputFile {
    pub const BUFFER_BYTES: usize = 8 << 10;

    pub(super) fn new(file: File) -> Self {
        Self {
            buffer: (0..Self::BUFFER_BYTES).map(|_| AtomicU8::new(0)).collect(),
            filled: AtomicUsize::new(0),
            is_regular: file.metadata().is_ok_and(|metadata| metadata.is_file()),
            sink: Mutex::new(Sink { file, flushed: 0 }),
        }
    }

    /// Only the run's own thread may call this.
    #[inline]
    pub fn write(&self, bytes: &[u8]) -> io::Result<()> {
        let start = self.filled.load(Ordering::Relaxed);
        let end = start + bytes.len();
        let Some(room) = self.buffer.get(start..end) else { return self.write_through(bytes) };
        for (cell, &byte) in room.iter().zip(bytes) {
            cell.store(byte, Ordering::Relaxed);
        }
        self.filled.store(end, Ordering::Release);
        Ok(())
    }

    pub fn flush(&self) -> io::Result<()> {
        let mut sink = lock(&self.sink);
        let bytes = self.take_unflushed(&mut sink);
        sink.file.write_all(&bytes)
    }

    /// Writes out the buffer and `more`, which does not fit it, and empties the buffer.
    #[cold]
    fn write_through(&self, more: &[u8]) -> io::Result<()> {
        let mut sink = lock(&self.sink);
        let mut bytes = self.take_unflushed(&mut sink);
        sink.flushed = 0;
        self.filled.store(0, Ordering::Relaxed);
        bytes.extend_from_slice(more);
        sink.file.write_all(&bytes)
    }

    fn take_unflushed(&self, sink: &mut Sink) -> Vec<u8> {
        let filled = self.filled.load(Ordering::Acquire);
        let cells = &self.buffer[sink.flushed..filled];
        sink.flushed = filled;
        cells.iter().map(|cell| cell.load(Ordering::Relaxed)).collect()
    }
}

#[cfg(test)]
mod tests {
    use std::io::Read;
    use std::os::fd::OwnedFd;
    use std::thread;

    use super::*;

    #[test]
    fn each_byte_arrives_once_while_another_thread_flushes() {
        let (mut reader, writer) = io::pipe().unwrap();
        let received = thread::spawn(move || {
            let mut bytes = Vec::new();
            reader.read_to_end(&mut bytes).unwrap();
            bytes
        });
        let file = OutputFile::new(OwnedFd::from(writer).into());
        let mut sent = Vec::new();
        thread::scope(|scope| {
            scope.spawn(|| {
                for _ in 0..10_000 {
                    file.flush().unwrap();
                }
            });
            for number in 0..5000 {
                let repeats =
                    if number % 1000 == 0 { OutputFile::BUFFER_BYTES } else { number % 7 };
                let piece = number.to_string().repeat(repeats);
                file.write(piece.as_bytes()).unwrap();
                sent.extend(piece.bytes());
            }
        });
        file.flush().unwrap();
        drop(file);
        assert!(received.join().unwrap() == sent);
    }
}
