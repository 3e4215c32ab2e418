//! EVM assembly. [`assemble`] goes through these stages:
//!
//! 1. `load` reads the file and what it includes, and `parse` makes a tree of each;
//! 2. `expand` runs the macros and `evaluate`s the expressions, which leaves bytes with holes;
//! 3. `layout` finds the least width of each hole, and fills it;
//! 4. `stack` checks the result.
//!
//! An [`InlineBlock`] takes a piece of another language's file through the same stages.

mod ast;
mod deploy;
mod disassemble;
mod evaluate;
mod expand;
mod foreign;
mod inline;
mod layout;
mod load;
mod parse;
mod scopes;
mod stack;
mod value;

use std::path::Path;

use ct_source::{Diagnostic, Diagnostics, SourceFile, Sources, limits};

use self::deploy::{creation_code, size_warning};
pub use self::disassemble::disassemble;
pub use self::inline::InlineBlock;
use crate::Fork;

#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    /// Newer opcodes are errors.
    pub fork: Fork,
    /// Give code that creates a contract with the assembled code, unless the text says that it is
    /// creation code already.
    pub deploy: bool,
}

/// The bytes of `file`, which is one of `sources` and includes others from `folder`. `None` means
/// that errors were reported.
pub fn assemble(
    sources: &mut Sources,
    file: &SourceFile,
    folder: &Path,
    options: Options,
    diagnostics: &mut Diagnostics,
) -> Option<Vec<u8>> {
    let (code, holds_program, says_creation) =
        limits::with_deep_stack(diagnostics, |diagnostics| {
            let unit = load::load(sources, file, folder, diagnostics)?;
            let text_of = |span| sources.file_of(span).slice(span);
            let size = sources.files().map(|file| file.text().len()).sum();
            let (laid_out, holds_program) =
                expand::expand(&unit, &text_of, size, options.fork, diagnostics)?;
            stack::check(&laid_out, diagnostics);
            Some((laid_out.code, holds_program, unit.main.is_creation_code))
        })??;
    let needs_constructor = options.deploy && !says_creation;
    let is_creation = says_creation || holds_program && !options.deploy;
    if let Some(message) = size_warning(code.len(), is_creation) {
        diagnostics.push(Diagnostic::unplaced_warning(message));
    }
    if needs_constructor && options.fork >= Fork::London && code.first() == Some(&0xef) {
        let message = "a chain refuses to deploy code that starts with the byte 0xef";
        diagnostics.push(Diagnostic::unplaced_warning(message));
    }
    Some(if needs_constructor { creation_code(&code, options.fork) } else { code })
}
