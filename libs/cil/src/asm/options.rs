//! The options of the assembler.

#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    /// Leave the debug-line section out.
    pub strip: bool,
}
