//! The table of languages, and the pipeline from source text to assembly.

mod back_end;
mod front_end;
mod languages;
mod options;
mod settings;
mod target;

use std::sync::Arc;

pub use ct_easy_c::NAMING_ALL_SUPPLIED;
pub use ct_ecll::{Definition, Settings as EcllSettings};
pub use ct_little::IntWidth;
pub use ct_opt::{PASSES, Pass};
use ct_source::files::Search;
use ct_source::symbols::SymbolIndex;
use ct_source::{Diagnostics, SourceFile, Sources, limits};

use crate::front_end::{Goal, Job, Product};
pub use crate::languages::{LANGUAGES, Language};
pub use crate::options::{Emit, Options};
pub use crate::settings::Settings;
pub use crate::target::{Target, passes};

/// Compiles `file`, which is one of `sources`. The files that it names are added to them. `None` means
/// that errors were reported.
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
        Product::Module(module) => back_end::run(*module, file, sources, options, diagnostics)?,
    };
    if diagnostics.has_errors() { None } else { Some(text) }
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

/// A front end recurses as deeply as the source nests, so it gets a stack to match.
fn run_front_end(language: &Language, job: Job, diagnostics: &mut Diagnostics) -> Option<Product> {
    limits::with_deep_stack(diagnostics, |diagnostics| (language.front_end)(job, diagnostics))
}
