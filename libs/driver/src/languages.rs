//! One row a language.

use std::path::Path;
use std::sync::Arc;

use ct_ir::Module;
use ct_source::Encoding::{Utf8, Utf8OrLatin9};
use ct_source::editing::{Editing, Expected};
use ct_source::files::Search;
use ct_source::symbols::SymbolIndex;
use ct_source::{Diagnostics, Encoding, SourceFile, Sources};

use crate::Settings;

#[derive(Debug)]
pub struct Language {
    /// As `--lang` takes it.
    pub name: &'static str,
    pub extension: &'static str,
    /// The first is the default.
    pub targets: &'static [Target],
    pub encoding: Encoding,
    pub editing: Editing,
    pub(crate) front_end: fn(Job, &mut Diagnostics) -> Product,
}

/// What a front end is asked to do.
pub(crate) struct Job<'a> {
    pub file: &'a Arc<SourceFile>,
    /// They hold `file`, and take in those that it names.
    pub sources: &'a mut Sources,
    pub search: Search<'a>,
    pub settings: &'a Settings,
    pub goal: Goal,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    Cil,
    Evm,
}

impl Target {
    pub fn name(self) -> &'static str {
        match self {
            Self::Cil => "cil",
            Self::Evm => "evm",
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Goal {
    Tree,
    Symbols,
    /// A module only if it may hold external functions, which it takes the target to check.
    Errors,
    Module,
}

/// What was asked for; or the symbols, if errors stand in the way of a module.
pub(crate) enum Product {
    Tree(String),
    Symbols(SymbolIndex),
    Module(Box<Module>),
}

/// The front end of a crate that has `parse`, `check` and `lower`. The last two may take settings.
macro_rules! front_end {
    ($language:ident $(, |$settings:ident| $own:expr)?) => {
        |Job { file, goal, $($settings,)? .. }, diagnostics| {
            let program = $language::parse(file, diagnostics);
            if goal == Goal::Tree {
                return Product::Tree(format!("{}\n", program.tree()));
            }
            let index = without_echoes(diagnostics, |diagnostics| {
                $language::check(&program, $($own,)? diagnostics)
            });
            if goal != Goal::Module || diagnostics.has_errors() {
                return Product::Symbols(index);
            }
            Product::Module($language::lower(&program, $($own,)? &index, file).into())
        }
    };
}

const BOTH: &[Target] = &[Target::Cil, Target::Evm];
const CIL: &[Target] = &[Target::Cil];
const EVM: &[Target] = &[Target::Evm];

const ERRORS_ONLY: Editing = Editing {
    tokens: |_| Vec::new(),
    built_ins: Vec::new,
    expected: |_| Expected::Keyword(Vec::new()),
};

#[rustfmt::skip]
pub const LANGUAGES: &[Language] = &[
    Language { name: "contract", extension: "ct",  targets: BOTH, encoding: Utf8,         editing: ct_contract::EDITING, front_end: front_end!(ct_contract) },
    Language { name: "little",   extension: "lil", targets: BOTH, encoding: Utf8,         editing: ct_little::EDITING,   front_end: front_end!(ct_little, |settings| settings.int_width) },
    Language { name: "easy-c",   extension: "ezc", targets: CIL,  encoding: Utf8OrLatin9, editing: ct_easy_c::EDITING,   front_end: easy_c },
    Language { name: "ecll",     extension: "cll", targets: EVM,  encoding: Utf8,         editing: ct_ecll::EDITING,     front_end: front_end!(ct_ecll, |settings| &settings.ecll) },
    Language { name: "mutan",    extension: "mu",  targets: EVM,  encoding: Utf8,         editing: ct_mutan::EDITING,    front_end: mutan },
    Language { name: "ir",       extension: "ir",  targets: BOTH, encoding: Utf8,         editing: ERRORS_ONLY,          front_end: ir_text },
];

/// Easy-C has programs of many files, and some errors show only in what `main` can reach.
fn easy_c(Job { file, sources, search, goal, .. }: Job, diagnostics: &mut Diagnostics) -> Product {
    if goal == Goal::Tree {
        let unit = ct_easy_c::Unit::new(file, diagnostics);
        return Product::Tree(format!("{}\n", unit.parse(diagnostics).tree()));
    }
    let units = ct_easy_c::load(file, sources, search, diagnostics);
    let files: Vec<_> = units.iter().map(|unit| unit.parse(diagnostics)).collect();
    let mut program =
        without_echoes(diagnostics, |diagnostics| ct_easy_c::check(&files, diagnostics));
    if (goal == Goal::Module || goal == Goal::Errors && program.has_main())
        && !diagnostics.has_errors()
        && let Some(module) = ct_easy_c::lower(&mut program, sources, diagnostics)
    {
        return Product::Module(module.into());
    }
    Product::Symbols(program.symbols)
}

/// Mutan's checker gives a program of its own, in which constants have been expanded.
fn mutan(Job { file, goal, .. }: Job, diagnostics: &mut Diagnostics) -> Product {
    let parsed = ct_mutan::parse(file, diagnostics);
    if goal == Goal::Tree {
        return Product::Tree(format!("{}\n", parsed.tree()));
    }
    let checked = without_echoes(diagnostics, |diagnostics| ct_mutan::check(&parsed, diagnostics));
    if goal != Goal::Module || diagnostics.has_errors() {
        return Product::Symbols(checked.symbols);
    }
    Product::Module(ct_mutan::lower(&checked.program, file).into())
}

/// Runs a checker. A tree with holes still has symbols, but its further errors are mostly echoes.
fn without_echoes<T>(
    diagnostics: &mut Diagnostics,
    check: impl FnOnce(&mut Diagnostics) -> T,
) -> T {
    if diagnostics.has_errors() { check(&mut Diagnostics::default()) } else { check(diagnostics) }
}

/// IR text has no tree other than the module itself.
fn ir_text(Job { file, goal, .. }: Job, diagnostics: &mut Diagnostics) -> Product {
    match (ct_ir::text::parse(file, diagnostics), goal) {
        (Some(module), Goal::Tree) => Product::Tree(module.to_string()),
        (Some(module), Goal::Errors | Goal::Module) => Product::Module(module.into()),
        _ => Product::Symbols(SymbolIndex::default()),
    }
}

impl Language {
    pub fn named(name: &str) -> Option<&'static Self> {
        LANGUAGES.iter().find(|language| language.name == name)
    }

    /// The language that a file's extension stands for.
    pub fn of(path: &Path) -> Option<&'static Self> {
        let extension = path.extension()?;
        LANGUAGES.iter().find(|language| extension.eq_ignore_ascii_case(language.extension))
    }
}
