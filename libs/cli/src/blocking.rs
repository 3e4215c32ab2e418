//! Reading and writing streams that another process has made non-blocking.
//!
//! That mode belongs to the pipe or terminal as all its users share it, so it is not ours to turn
//! off. Instead, an operation that would block waits until the stream is ready, and is tried again.

use std::io::{self, Read, Write};
use std::os::fd::AsFd;

use rustix::event::{PollFd, PollFlags, poll};
use rustix::io::retry_on_intr;

/// A reader or writer that never fails with [`io::ErrorKind::WouldBlock`].
pub struct Blocking<Stream>(pub Stream);

/// Standard input, as every tool is to read it.
pub fn stdin() -> Blocking<io::Stdin> {
    Blocking(io::stdin())
}

/// Standard output, as every tool is to write it. It must be flushed.
pub fn stdout() -> Blocking<io::Stdout> {
    Blocking(io::stdout())
}

/// Standard error, as every tool is to write it.
pub fn stderr() -> Blocking<io::Stderr> {
    Blocking(io::stderr())
}

impl<Stream: AsFd> Blocking<Stream> {
    fn retry<T>(
        &mut self,
        readiness: PollFlags,
        mut operation: impl FnMut(&mut Stream) -> io::Result<T>,
    ) -> io::Result<T> {
        loop {
            match operation(&mut self.0) {
                Err(error) if error.kind() == io::ErrorKind::WouldBlock => {
                    retry_on_intr(|| poll(&mut [PollFd::new(&self.0, readiness)], None))?;
                }
                outcome => return outcome,
            }
        }
    }
}

impl<Stream: Read + AsFd> Read for Blocking<Stream> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.retry(PollFlags::IN, |stream| stream.read(buffer))
    }
}

impl<Stream: Write + AsFd> Write for Blocking<Stream> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.retry(PollFlags::OUT, |stream| stream.write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.retry(PollFlags::OUT, Write::flush)
    }
}
