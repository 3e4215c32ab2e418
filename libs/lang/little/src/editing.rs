//! What an editor is told of Little.

use ct_source::editing::{self, BuiltIn, Editing};
use ct_source::symbols::SymbolKind::{self, Function, Type};

use crate::parse::LEXICON;

pub const EDITING: Editing = Editing {
    tokens: |file| editing::tokens(file, &LEXICON),
    built_ins: || BUILT_INS.map(|row| BuiltIn::new(row.0, row.1, row.2, row.3)).into(),
    expected: |gap| gap.name_or_member(LEXICON.keywords),
    calls: |gap| gap.plain_calls(),
    special_functions: &["main"],
};

#[rustfmt::skip]
const BUILT_INS: [(&str, SymbolKind, &str, &str); 8] = [
    ("int",    Type,     "int",                 "An integer of 64 bits, or of any size with `--int big`."),
    ("bool",   Type,     "bool",                "`true` or `false`."),
    ("array",  Type,     "array",               "A row of integers, whose indexes are checked."),
    ("void",   Type,     "void",                "The result of a function that returns nothing."),
    ("print",  Function, "print(items…)",       "Writes strings and values, with nothing between them."),
    ("abort",  Function, "abort(items…)",       "Prints to standard error, and ends the run with an error."),
    ("input",  Function, "int input()",         "Reads the next integer of the input."),
    ("sizeof", Function, "int sizeof(array a)", "The number of elements."),
];
