//! The table of languages, and the pipeline from source text to assembly.

mod back_end;
mod languages;

use std::sync::{Arc, LazyLock};

pub use ct_easy_c::NAMING_ALL_SUPPLIED;
pub use ct_ecll::{Definition, Settings as EcllSettings};
pub use ct_little::IntWidth;
pub use ct_opt::{PASSES, Pass};
use ct_source::files::{Disk, Search};
use ct_source::symbols::SymbolIndex;
use ct_source::{Diagnostics, SourceFile, Sources, limits};

use crate::languages::{Goal, Job, Product};
pub use crate::languages::{LANGUAGES, Language, Target};

/// What only one language takes.
#[derive(Clone, Debug, Default)]
pub struct Settings {
    pub ecll: EcllSettings,
    /// For Little.
    pub int_width: IntWidth,
}

#[derive(Clone, Copy)]
pub struct Options<'a> {
    pub language: &'a Language,
    pub settings: &'a Settings,
    /// Where the files that the source names come from.
    pub search: Search<'a>,
    /// One of the language's.
    pub target: Target,
    pub passes: &'a [Pass],
    pub emit: Emit,
}

impl<'a> Options<'a> {
    /// What `ctc` does without options: optimised assembly for the language's first target.
    pub fn new(language: &'a Language) -> Self {
        static SETTINGS: LazyLock<Settings> = LazyLock::new(Settings::default);
        let (search, target) = (Search { files: &Disk, folders: &[] }, language.targets[0]);
        let (passes, emit) = (passes(target, true), Emit::Assembly);
        Self { language, settings: &SETTINGS, search, target, passes, emit }
    }
}

/// Where the pipeline stops, and what it gives there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Emit {
    /// Parse only.
    Ast,
    /// Check, and give no text.
    Nothing,
    /// The IR after the passes.
    Ir,
    /// The IR before the passes and after each.
    EachPass,
    Assembly,
    /// The Solidity ABI of EVM code, as JSON.
    Abi,
}

/// The passes of `-O2`, or else of `-O0`.
pub fn passes(target: Target, is_optimised: bool) -> &'static [Pass] {
    match target {
        _ if !is_optimised => ct_opt::pipelines::UNOPTIMISED,
        Target::Cil => ct_opt::pipelines::CIL,
        Target::Evm => ct_opt::pipelines::EVM,
    }
}

/// Compiles `file`, which is one of `sources`; the files that it names join them. `None` means that
/// errors were reported.
pub fn compile(
    sources: &mut Sources,
    file: &Arc<SourceFile>,
    options: Options,
    diagnostics: &mut Diagnostics,
) -> Option<String> {
    let goal = match options.emit {
        Emit::Ast => Goal::Tree,
        Emit::Nothing if options.target == Target::Cil => Goal::Errors,
        _ => Goal::Module,
    };
    let job = Job { file, sources, search: options.search, settings: options.settings, goal };
    let text = match run_front_end(options.language, job, diagnostics)? {
        Product::Tree(text) => text,
        Product::Symbols(_) => String::new(),
        Product::Module(module) => {
            // The only recursion after the front end is that into nested modules.
            let is_nested = !module.nested.is_empty();
            let work = |diagnostics: &mut _| back_end::run(*module, sources, options, diagnostics);
            if is_nested {
                limits::with_deep_stack(diagnostics, work)??
            } else {
                work(diagnostics)?
            }
        }
    };
    (!diagnostics.has_errors()).then_some(text)
}

/// The symbols of a file and of those that it names, however broken they are, for an editor.
pub fn analyse(
    language: &Language,
    sources: &mut Sources,
    file: &Arc<SourceFile>,
    settings: &Settings,
    search: Search,
    diagnostics: &mut Diagnostics,
) -> SymbolIndex {
    let job = Job { file, sources, search, settings, goal: Goal::Symbols };
    match run_front_end(language, job, diagnostics) {
        Some(Product::Symbols(index)) => index,
        _ => SymbolIndex::default(),
    }
}

fn run_front_end(language: &Language, job: Job, diagnostics: &mut Diagnostics) -> Option<Product> {
    limits::with_deep_stack(diagnostics, |diagnostics| (language.front_end)(job, diagnostics))
}
