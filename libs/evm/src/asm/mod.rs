//! EVM assembly. [`assemble`] goes through these stages:
//!
//! 1. `load` reads the file and what it includes, and `parse` makes a tree of each;
//! 2. `expand` runs the macros and `evaluate`s the expressions, which leaves bytes with holes;
//! 3. `layout` finds the least width of each hole, and fills it;
//! 4. `stack` checks the result.
//!
//! An [`InlineBlock`] takes a piece of another language's file through the same stages.

mod ast;
mod contract;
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
mod size;
mod stack;
mod value;

use std::path::Path;

use ct_source::text::code;
use ct_source::{Diagnostic, Diagnostics, SourceFile, Sources, limits};

use self::ast::File;
pub use self::contract::Contract;
use self::deploy::creation_code;
pub use self::disassemble::disassemble;
use self::expand::Expansion;
pub use self::inline::InlineBlock;
use self::size::size_warning;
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
    let assembly = Assembly::new(sources, file, folder, options, diagnostics)?;
    Some(if options.deploy { assembly.creation_code() } else { assembly.code })
}

/// An assembled file, with all that it says of its code.
pub struct Assembly {
    /// What its `.contract` directive declares.
    pub contract: Option<Contract>,
    code: Vec<u8>,
    role: Role,
    fork: Fork,
}

enum Role {
    Runtime,
    /// With the code that it deploys, if that is known.
    Creation(Option<Vec<u8>>),
}

impl Assembly {
    /// Takes the same arguments as [`assemble`].
    pub fn new(
        sources: &mut Sources,
        file: &SourceFile,
        folder: &Path,
        options: Options,
        diagnostics: &mut Diagnostics,
    ) -> Option<Self> {
        let fork = options.fork;
        let assembly = limits::with_deep_stack(diagnostics, |diagnostics| {
            let unit = load::load(sources, file, folder, diagnostics)?;
            let text_of = |span| sources.file_of(span).slice(span);
            let size = sources.files().map(|file| file.text().len()).sum();
            let expansion = expand::expand(&unit, &text_of, size, fork, diagnostics)?;
            stack::check(&expansion.laid_out, diagnostics);
            let role = match role_of(&unit.main, &expansion) {
                Ok(role) => role,
                Err(error) => {
                    diagnostics.push(*error);
                    return None;
                }
            };
            let laid_out = expansion.laid_out;
            let holds_program = !expansion.programs.is_empty();
            let is_creation = unit.main.is_creation_code || holds_program && !options.deploy;
            let size = laid_out.code.len();
            if let Some(warning) =
                size_warning(size, is_creation, &laid_out.functions, Diagnostic::unplaced_warning)
            {
                diagnostics.push(warning);
            }
            let contract = unit.main.contract.map(|directive| directive.contract);
            Some(Self { contract, code: laid_out.code, role, fork })
        })??;

        let needs_constructor = options.deploy && !assembly.is_creation_code();
        if needs_constructor && fork >= Fork::London && assembly.code.first() == Some(&0xef) {
            let message = "a chain refuses to deploy code that starts with the byte 0xef";
            diagnostics.push(Diagnostic::unplaced_warning(message));
        }
        Some(assembly)
    }

    /// The bytes that the text stands for.
    pub fn code(&self) -> &[u8] {
        &self.code
    }

    /// Whether the text starts with `.evm creation`.
    pub fn is_creation_code(&self) -> bool {
        matches!(self.role, Role::Creation(_))
    }

    /// The code itself if it is creation code, and otherwise a constructor that deploys it.
    pub fn creation_code(&self) -> Vec<u8> {
        match self.role {
            Role::Runtime => creation_code(&self.code, self.fork),
            Role::Creation(_) => self.code.clone(),
        }
    }

    /// What the creation code deploys, without any immutables, if that is known.
    pub fn runtime_code(&self) -> Option<&[u8]> {
        match &self.role {
            Role::Runtime => Some(&self.code),
            Role::Creation(runtime) => runtime.as_deref(),
        }
    }
}

/// Only the file can tell what creation code deploys, since that code may return anything.
fn role_of(file: &File, expansion: &Expansion) -> Result<Role, Box<Diagnostic>> {
    let directive = file.contract.as_ref();
    let runtime = directive.and_then(|it| it.contract.runtime.as_ref().zip(it.runtime_span));
    let Some((name, span)) = runtime else {
        return Ok(if file.is_creation_code { Role::Creation(None) } else { Role::Runtime });
    };
    if !file.is_creation_code {
        let error = Diagnostic::error(span, "only creation code deploys a program");
        return Err(error
            .help("start the file with `.evm creation`, and end it with `.end`")
            .into());
    }
    let mut named = expansion.programs.iter().filter(|program| program.name == *name);
    let problem = match (named.next(), named.next()) {
        (Some(program), None) => return Ok(Role::Creation(Some(program.code.clone()))),
        (None, _) => "no `.program`",
        (Some(_), Some(_)) => "more than one `.program`",
    };
    let error = Diagnostic::error(span, format!("the creation code has {problem} {}", code(name)));
    Err(error.into())
}
