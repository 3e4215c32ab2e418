//! The table of languages, and the pipeline from source text to assembly.

mod back_end;
mod declaration;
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
use ct_source::{Diagnostic, Diagnostics, SourceFile, Sources, limits};

use crate::front_end::{Goal, Job, Product};
pub use crate::languages::{LANGUAGES, Language};
pub use crate::options::{Emit, Options};
pub use crate::settings::Settings;
pub use crate::target::{Target, passes, passes_for_size};

/// Compiles `file`, which is one of `sources`. The files that it names are added to them. `None` means
/// that errors were reported.
pub fn compile(
    sources: &mut Sources,
    file: &Arc<SourceFile>,
    options: Options,
    diagnostics: &mut Diagnostics,
) -> Option<String> {
    compile_contract(sources, file, None, options, diagnostics)
}

/// Like [`compile`]. In Contract 2, it builds the contract of this name, if one is given.
pub fn compile_contract(
    sources: &mut Sources,
    file: &Arc<SourceFile>,
    contract: Option<&str>,
    options: Options,
    diagnostics: &mut Diagnostics,
) -> Option<String> {
    let Options { language, search, settings, target, emit, .. } = options;
    let goal = match emit {
        Emit::Ast => Goal::Tree,
        // A check for the EVM needs the module, since adding the dispatcher can be refused.
        Emit::Nothing if target == Target::Cil || language.is_contract_2(file) => Goal::Errors,
        Emit::Abi | Emit::Layout => Goal::Description,
        _ => Goal::Module,
    };
    let job = Job { file, sources, search, settings, goal, target, contract };
    let text = match run_front_end(language, job, diagnostics)? {
        Product::Tree(text) => text,
        Product::Symbols(_) => String::new(),
        Product::Description(it) if emit == Emit::Abi => back_end::json_text(&it.abi),
        Product::Description(it) => back_end::json_text(&it.storage_layout),
        Product::Module(_) if emit == Emit::Layout => {
            let error = Diagnostic::unplaced("only a contract of Contract 2 has a storage layout");
            diagnostics.push(error);
            return None;
        }
        Product::Module(module) => back_end::run(*module, file, sources, options, diagnostics)?,
        Product::Contract(module, description) => {
            let mut text = back_end::run(*module, file, sources, options, diagnostics)?;
            if emit == Emit::Assembly {
                declaration::declare_contract(&mut text, description);
            }
            text
        }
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
    let job = Job {
        file,
        sources,
        search,
        settings,
        goal: Goal::Symbols,
        target: language.targets[0],
        contract: None,
    };
    match run_front_end(language, job, diagnostics) {
        Some(Product::Symbols(index)) => index,
        _ => SymbolIndex::default(),
    }
}

/// A front end recurses as deeply as the source nests, so it gets a stack to match.
fn run_front_end(language: &Language, job: Job, diagnostics: &mut Diagnostics) -> Option<Product> {
    limits::with_deep_stack(diagnostics, |diagnostics| (language.front_end)(job, diagnostics))
}
