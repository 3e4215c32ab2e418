//! What an editor needs to know of Contract 2.

use ct_source::editing::{self, BuiltIn, Editing};

use crate::check::{FUNCTIONS, NAMESPACE_MEMBERS};
use crate::parse::{KEYWORDS, LEXICON};

pub const EDITING: Editing = Editing {
    tokens: |file| editing::tokens(file, &LEXICON),
    built_ins,
    expected: |gap| gap.name_or_member(KEYWORDS),
    calls: |gap| gap.plain_calls(),
    special_functions: &["main", "constructor", "receive", "fallback"],
};

fn built_ins() -> Vec<BuiltIn> {
    let mut all = Vec::new();
    for it in FUNCTIONS.iter().chain(NAMESPACE_MEMBERS) {
        all.push(BuiltIn::new(
            it.name,
            it.kind(),
            &format!("{}{}", it.name, it.signature),
            it.about,
        ));
    }
    all
}
