//! The buffer of the standard output and the standard error.

use std::io::{self, Write};

#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum Channel {
    #[default]
    Output,
    Error,
}

/// What has been printed but not yet written out. It is all for one channel, which keeps the
/// output of the two in order.
#[derive(Default)]
pub(crate) struct Backlog {
    pub channel: Channel,
    pub bytes: Vec<u8>,
}

impl Backlog {
    /// Empties the backlog, even if the write fails, so that nothing is ever written twice.
    pub fn write_out(&mut self, writer: &mut dyn Write) -> io::Result<()> {
        if self.bytes.is_empty() {
            return Ok(());
        }
        let written = writer.write_all(&self.bytes);
        self.bytes.clear();
        written?;
        writer.flush()
    }
}
