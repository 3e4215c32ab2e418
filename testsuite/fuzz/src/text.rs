//! The readers of text.

use std::path::{Path, PathBuf};

use ct_chain::Genesis;
use ct_driver::{Emit, Language, Options, Settings, Target};
use ct_source::files::{Files, Search};
use ct_source::{Diagnostics, Encoding, SourceFile, Sources, Style};

/// Either the product of a reader, or its errors.
pub type Outcome<T> = Result<T, String>;

/// What makes a file of Contract one of Contract 2.
pub const VERSION_2: &str = "version 2;";

/// The syntax tree is printed too, since that works even for a file that the checker refuses.
pub fn contract_2(input: &[u8]) -> bool {
    let language = Language::named("contract").expect("it is in the table");
    let file = [VERSION_2.as_bytes(), input].concat();
    _ = compile(language, &file, Target::Evm, false, Emit::Ast);
    source(language, &file)
}

/// What compiles must assemble. The length of the input picks the level and the target.
pub fn source(language: &Language, input: &[u8]) -> bool {
    let is_optimised = input.len() % 2 == 1;
    let target = language.targets[input.len() / 2 % language.targets.len()];
    let Ok(assembly) = compile(language, input, target, is_optimised, Emit::Assembly) else {
        return false;
    };
    let assembled = match target {
        Target::Cil => cil(assembly.as_bytes()),
        Target::Evm => evm(assembly.as_bytes()),
    };
    assembled.unwrap_or_else(|errors| panic!("the output does not assemble:\n{errors}"));
    true
}

pub fn compile(
    language: &Language,
    input: &[u8],
    target: Target,
    is_optimised: bool,
    emit: Emit,
) -> Outcome<String> {
    read(input, language.encoding, |sources, file, diagnostics| {
        let (settings, passes) = (&Settings::default(), ct_driver::passes(target, is_optimised));
        let search = Search { files: &NoFiles, folders: &[] };
        let options = Options { language, settings, search, target, passes, emit };
        ct_driver::compile(sources, file, options, diagnostics)
    })
}

pub fn cil(input: &[u8]) -> Outcome<Vec<u8>> {
    read(input, Encoding::Utf8, |_, file, diagnostics| {
        ct_cil::asm::assemble(file, ct_cil::asm::Options { strip: false }, diagnostics)
    })
}

pub fn evm(input: &[u8]) -> Outcome<Vec<u8>> {
    read(input, Encoding::Utf8, |sources, file, diagnostics| {
        let folder = Path::new("no such folder");
        ct_evm::asm::assemble(sources, file, folder, Default::default(), diagnostics)
    })
}

/// A world that was saved must open, and save as the same text.
pub fn state(input: &[u8]) -> bool {
    let saved = |input| {
        read(input, Encoding::Utf8, |_, file, diagnostics| Genesis::read(file, diagnostics))
            .map(|(genesis, world)| genesis.write(&world))
    };
    let Ok(first) = saved(input) else { return false };
    assert_eq!(saved(first.as_bytes()).as_ref(), Ok(&first));
    true
}

/// Runs a reader, which must give a reason if it refuses.
fn read<T>(
    input: &[u8],
    encoding: Encoding,
    reader: impl FnOnce(&mut Sources, &std::sync::Arc<SourceFile>, &mut Diagnostics) -> Option<T>,
) -> Outcome<T> {
    let (mut sources, mut diagnostics) = (Sources::default(), Diagnostics::default());
    let file = sources.add_as("input", input.to_vec(), encoding).map_err(|why| why.to_string())?;
    let product = reader(&mut sources, &file, &mut diagnostics);
    assert_eq!(product.is_none(), diagnostics.has_errors());
    let style = if input.len().is_multiple_of(3) { Style::Json } else { Style::human(false) };
    let messages = diagnostics.render(&sources, style);
    assert!(!messages.contains('\x1b'), "a message holds an escape: {messages:?}");
    product.ok_or(messages)
}

struct NoFiles;

impl Files for NoFiles {
    fn identify(&self, _: &Path) -> Option<PathBuf> {
        None
    }

    fn read(&self, _: &Path) -> Result<Vec<u8>, String> {
        Err("there is no such file".into())
    }
}
