//! What an editor is told of Contract.

use ct_source::editing::{self, BuiltIn, Editing};
use ct_source::symbols::SymbolKind::{Function, Type};

use crate::check::ANNOTATIONS;
use crate::members::PRINTS;
use crate::parse::LEXICON;

pub const EDITING: Editing = Editing {
    tokens: |file| editing::tokens(file, &LEXICON),
    built_ins,
    expected: |gap| gap.name_or_member(LEXICON.keywords),
    calls: |gap| gap.plain_calls(),
    special_functions: &["main"],
};

fn built_ins() -> Vec<BuiltIn> {
    let print = |name| {
        let about = "Writes the value and a line break, and gives 0.";
        BuiltIn::new(name, Function, &format!("fn {name}(value)"), about)
    };
    let annotation = |name| BuiltIn::new(name, Type, name, "An annotation. It has no effect.");
    PRINTS.map(print).into_iter().chain(ANNOTATIONS.map(annotation)).collect()
}
