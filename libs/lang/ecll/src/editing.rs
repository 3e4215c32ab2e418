//! What an editor is told of ECLL.

use ct_source::SourceFile;
use ct_source::editing::{self, BuiltIn, Editing, Expected, Gap};
use ct_source::lex::{Kind, Token};
use ct_source::symbols::SymbolKind;

use crate::builtins::{FUNCTIONS, Function, Pseudoarray, Special};
use crate::parse::{LEXICON, is_lisp, join_signed_operators};

pub const EDITING: Editing = Editing { tokens, built_ins, expected };

/// The words that are special only after a `(` of the Lisp syntax.
const LISP_HEADS: [&str; 9] =
    ["seq", "set", "mset", "arr", "pseudo", "fun", "mfun", "pfun", "afun"];

fn tokens(file: &SourceFile) -> Vec<Token> {
    let mut tokens = editing::tokens(file, &LEXICON);
    let is_lisp = is_lisp(&tokens, file);
    join_signed_operators(&mut tokens, file, is_lisp);
    let mut is_head = false;
    for token in &mut tokens {
        let text = file.slice(token.span);
        if is_head && LISP_HEADS.contains(&text) {
            token.kind = Kind::Keyword;
        }
        is_head = is_lisp && text == "(";
    }
    tokens
}

fn expected(Gap { file, before, .. }: Gap) -> Expected {
    let heads = LISP_HEADS.iter().filter(|_| is_lisp(before, file));
    Expected::Name(LEXICON.keywords.iter().chain(heads).copied().collect())
}

fn built_ins() -> Vec<BuiltIn> {
    let values = Special::TABLE
        .map(|(name, value)| BuiltIn::new(name, SymbolKind::Constant, name, about_value(value)));
    let [data, storage] = Pseudoarray::NAMES;
    let arrays = [
        (data, "index", "A word of the call data. Those past its end are 0."),
        (storage, "key", "A word that lasts between calls."),
    ]
    .map(|(name, index, about)| {
        BuiltIn::new(name, SymbolKind::Variable, &format!("{name}[{index}]"), about)
    });
    let functions = FUNCTIONS.iter().map(|row| {
        BuiltIn::new(row.name, SymbolKind::Function, &row.example(), about_function(row.function))
    });
    values.into_iter().chain(arrays).chain(functions).collect()
}

fn about_value(value: Special) -> &'static str {
    match value {
        Special::DataCount => "How many words the call data has.",
        Special::Value => "The wei that came with this call.",
        Special::Sender => "The immediate caller.",
        Special::Address => "This contract's own account.",
        Special::Number => "The number of the block.",
        Special::Difficulty => "The block's `PREVRANDAO`.",
        Special::Timestamp => "The time of the block, in seconds.",
        Special::ParentHash => "The hash of the block before.",
        Special::BaseFee => "The base fee of a unit of gas.",
        Special::Coinbase => "The beneficiary of the block.",
    }
}

fn about_function(function: Function) -> &'static str {
    match function {
        Function::Array => "A new array of zeros, without a size.",
        Function::Balance => "The wei of an account.",
        Function::ForeignStorage => "A word of another contract's storage.",
        Function::Hash => "The hash of the first `length` bytes of an array.",
        Function::Valid => "Whether this is a point of secp256k1.",
        Function::Sign => "Signs a hash. A key that is used on a chain is public.",
        Function::Recover => "The signer's public key, or zeros if the signature is bad.",
        Function::Send => "Queues a transaction, which is sent when the program ends.",
    }
}
