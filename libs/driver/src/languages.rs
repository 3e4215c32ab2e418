//! The table of languages, with one row for each.

use std::path::Path;

use ct_source::Encoding::{Utf8, Utf8OrLatin9};
use ct_source::editing::{Editing, Expected};
use ct_source::{Diagnostics, Encoding, SourceFile};

use crate::front_end::{Job, Product, contract, easy_c, front_end, ir_text, mutan};
use crate::target::Target;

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

const BOTH: &[Target] = &[Target::Cil, Target::Evm];
const CIL: &[Target] = &[Target::Cil];
const EVM: &[Target] = &[Target::Evm];

/// For a language in which an editor shows errors and nothing more.
const ERRORS_ONLY: Editing = Editing {
    tokens: |_| Vec::new(),
    built_ins: Vec::new,
    expected: |_| Expected::Keyword(Vec::new()),
    calls: |_| Vec::new(),
    special_functions: &[],
};

#[rustfmt::skip]
pub const LANGUAGES: &[Language] = &[
    Language { name: "contract", extension: "ct",  targets: BOTH, encoding: Utf8,         editing: ct_contract::EDITING, front_end: contract },
    Language { name: "little",   extension: "lil", targets: BOTH, encoding: Utf8,         editing: ct_little::EDITING,   front_end: front_end!(ct_little, |settings| settings.int_width) },
    Language { name: "easy-c",   extension: "ezc", targets: CIL,  encoding: Utf8OrLatin9, editing: ct_easy_c::EDITING,   front_end: easy_c },
    Language { name: "ecll",     extension: "cll", targets: EVM,  encoding: Utf8,         editing: ct_ecll::EDITING,     front_end: front_end!(ct_ecll, |settings| &settings.ecll) },
    Language { name: "mutan",    extension: "mu",  targets: EVM,  encoding: Utf8,         editing: ct_mutan::EDITING,    front_end: mutan },
    Language { name: "ir",       extension: "ir",  targets: BOTH, encoding: Utf8,         editing: ERRORS_ONLY,          front_end: ir_text },
];

impl Language {
    pub fn named(name: &str) -> Option<&'static Self> {
        LANGUAGES.iter().find(|language| language.name == name)
    }

    /// The language that a file's extension stands for.
    pub fn of(path: &Path) -> Option<&'static Self> {
        let extension = path.extension()?;
        LANGUAGES.iter().find(|language| extension.eq_ignore_ascii_case(language.extension))
    }

    /// Whether a file of this language is written in Contract 2.
    pub fn is_contract_2(&self, file: &SourceFile) -> bool {
        self.name == "contract" && ct_contract_2::is_version_2(file)
    }

    /// What an editor must know of the program that starts from a file.
    pub fn editing_of(&self, file: &SourceFile) -> &Editing {
        if self.is_contract_2(file) { &ct_contract_2::EDITING } else { &self.editing }
    }

    /// The text of a program that loads a supplied library, given its path among those.
    pub fn program_that_loads(&self, library: &Path) -> String {
        match self.name {
            "contract" => format!("version 2; import \"{}\";", library.display()),
            _ => ct_easy_c::NAMING_ALL_SUPPLIED.into(),
        }
    }

    /// What `ctc` compiles a file for when it is not told. A file of Contract 2 without `main` holds
    /// contracts, which run only on a chain.
    pub fn default_target(&self, file: &SourceFile) -> Target {
        let holds_contracts = self.is_contract_2(file) && !ct_contract_2::declares_main(file);
        if holds_contracts { Target::Evm } else { self.targets[0] }
    }

    pub(crate) fn is_ir_text(&self) -> bool {
        self.name == "ir"
    }
}
