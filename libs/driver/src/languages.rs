//! One row a language.

use std::path::Path;

use ct_ir::Module;
use ct_source::symbols::SymbolIndex;
use ct_source::{Diagnostics, SourceFile};

use crate::Settings;

#[derive(Debug)]
pub struct Language {
    /// As `--lang` takes it.
    pub name: &'static str,
    pub extension: &'static str,
    /// The first is the default.
    pub targets: &'static [Target],
    pub(crate) front_end: fn(&SourceFile, &Settings, Goal, &mut Diagnostics) -> Product,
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
        |file, $($settings @)? _, goal, diagnostics| {
            let program = $language::parse(file, diagnostics);
            if goal == Goal::Tree {
                return Product::Tree(format!("{}\n", program.tree()));
            }
            // A tree with holes still has symbols, but its further errors are mostly echoes.
            let index = if diagnostics.has_errors() {
                $language::check(&program, $($own,)? &mut Diagnostics::default())
            } else {
                $language::check(&program, $($own,)? diagnostics)
            };
            if goal == Goal::Symbols || diagnostics.has_errors() {
                return Product::Symbols(index);
            }
            Product::Module($language::lower(&program, $($own,)? &index, file).into())
        }
    };
}

const BOTH: &[Target] = &[Target::Cil, Target::Evm];
const EVM: &[Target] = &[Target::Evm];

#[rustfmt::skip]
pub const LANGUAGES: &[Language] = &[
    Language { name: "contract", extension: "ct",  targets: BOTH, front_end: front_end!(ct_contract) },
    Language { name: "little",   extension: "lil", targets: BOTH, front_end: front_end!(ct_little, |settings| settings.int_width) },
    Language { name: "ecll",     extension: "cll", targets: EVM,  front_end: front_end!(ct_ecll, |settings| &settings.ecll) },
    Language { name: "mutan",    extension: "mu",  targets: EVM,  front_end: front_end!(ct_mutan) },
    Language { name: "ir",       extension: "ir",  targets: BOTH, front_end: ir_text },
];

/// IR text has no tree other than the module itself.
fn ir_text(file: &SourceFile, _: &Settings, goal: Goal, diagnostics: &mut Diagnostics) -> Product {
    match (ct_ir::text::parse(file, diagnostics), goal) {
        (Some(module), Goal::Tree) => Product::Tree(module.to_string()),
        (Some(module), Goal::Module) => Product::Module(module.into()),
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
