//! What to compile, for which target, and how far.

use std::sync::LazyLock;

use ct_opt::Pass;
use ct_source::files::{Disk, Search};

use crate::languages::Language;
use crate::settings::Settings;
use crate::target::{Target, passes};

#[derive(Clone, Copy)]
pub struct Options<'a> {
    pub language: &'a Language,
    pub settings: &'a Settings,
    /// Where the files that the source names come from.
    pub search: Search<'a>,
    /// One of the targets that the language has.
    pub target: Target,
    pub passes: &'a [Pass],
    pub emit: Emit,
}

impl<'a> Options<'a> {
    /// What `ctc` does without options: optimised assembly for the language's first target.
    pub fn new(language: &'a Language) -> Self {
        static SETTINGS: LazyLock<Settings> = LazyLock::new(Settings::default);
        let target = language.targets[0];
        Self {
            language,
            settings: &SETTINGS,
            search: Search { files: &Disk, folders: &[] },
            target,
            passes: passes(target, true),
            emit: Emit::Assembly,
        }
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
    /// Where a contract of Contract 2 keeps its fields in storage, as JSON.
    Layout,
}
