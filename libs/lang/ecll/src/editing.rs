//! What an editor is told of ECLL.

use ct_source::SourceFile;
use ct_source::editing::{self, BuiltIn, Call, Callee, Editing, Expected, Gap};
use ct_source::lex::{Kind, Token};
use ct_source::symbols::SymbolKind;

use crate::builtins::{ContextValue, FUNCTIONS, Function, Pseudoarray};
use crate::parse::{LEXICON, first_brace, is_lisp, join_signed_operators};

pub const EDITING: Editing = Editing { tokens, built_ins, expected, calls, special_functions: &[] };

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
    if is_indented(&tokens, file) {
        for line in tokens.split_mut(|token| matches!(token.kind, Kind::LineBreak | Kind::End)) {
            if let [only] = line
                && file.slice(only.span) == "end"
            {
                only.kind = Kind::Keyword;
            }
        }
    }
    tokens
}

fn is_indented(tokens: &[Token], file: &SourceFile) -> bool {
    !is_lisp(tokens, file) && first_brace(tokens, file).is_none()
}

fn expected(Gap { file, before, .. }: Gap) -> Expected {
    let mut keywords = LEXICON.keywords.to_vec();
    if is_lisp(before, file) {
        keywords.extend(LISP_HEADS);
    } else if is_indented(before, file) {
        keywords.push("end");
    }
    Expected::Name(keywords)
}

fn calls(gap: Gap<'_>) -> Vec<Call<'_>> {
    if is_lisp(gap.before, gap.file) { lisp_calls(gap) } else { gap.plain_calls() }
}

/// A call is a list such as `(name a b)` or `(fun name a b)`, whose arguments have no commas between them.
fn lisp_calls(Gap { file, before, word }: Gap<'_>) -> Vec<Call<'_>> {
    // For each list that is open, the first token of each of its elements.
    let mut lists: Vec<Vec<usize>> = Vec::new();
    for (position, token) in before.iter().enumerate() {
        let text = file.slice(token.span);
        if text == ")" {
            lists.pop();
        } else if let Some(list) = lists.last_mut()
            && token.kind != Kind::LineBreak
        {
            list.push(position);
        }
        if text == "(" {
            lists.push(Vec::new());
        }
    }
    let mut is_in_last_element = before.last().is_some_and(|last| {
        last.span.after() >= word.before() && !matches!(last.kind, Kind::Symbol | Kind::LineBreak)
    });
    let mut calls = Vec::new();
    for list in lists.iter().rev() {
        let has_prefix = list.first().is_some_and(|&head| {
            matches!(file.slice(before[head].span), "fun" | "mfun" | "pfun" | "afun")
        });
        if let [name, arguments @ ..] = &list[usize::from(has_prefix)..]
            && before[*name].kind == Kind::Word
        {
            let argument = arguments.len().saturating_sub(usize::from(is_in_last_element));
            calls.push(Call { callee: Callee::named_by(*name), argument });
        }
        is_in_last_element = true;
    }
    calls
}

fn built_ins() -> Vec<BuiltIn> {
    let values = ContextValue::TABLE
        .map(|(name, value)| BuiltIn::new(name, SymbolKind::Constant, name, about_value(value)));
    let pseudoarray = |name: &str, index: &str, about: &str| {
        BuiltIn::new(name, SymbolKind::Variable, &format!("{name}[{index}]"), about)
    };
    let data = Pseudoarray::DATA_NAMES.map(|name| {
        pseudoarray(name, "index", "A word of the call data. Those past its end are 0.")
    });
    let storage = pseudoarray(Pseudoarray::STORAGE_NAME, "key", "A word that lasts between calls.");
    let functions = FUNCTIONS.iter().map(|row| {
        BuiltIn::new(row.name, SymbolKind::Function, &row.example(), about_function(row.function))
    });
    values.into_iter().chain(data).chain([storage]).chain(functions).collect()
}

fn about_value(value: ContextValue) -> &'static str {
    match value {
        ContextValue::DataCount => "How many words the call data has.",
        ContextValue::Value => "The wei that came with this call.",
        ContextValue::Sender => "The immediate caller.",
        ContextValue::Address => "This contract's own account.",
        ContextValue::Number => "The number of the block.",
        ContextValue::Difficulty => "The block's `PREVRANDAO`.",
        ContextValue::Timestamp => "The time of the block, in seconds.",
        ContextValue::ParentHash => "The hash of the block before.",
        ContextValue::BaseFee => "The base fee of a unit of gas.",
        ContextValue::Coinbase => "The beneficiary of the block.",
        ContextValue::Gas => "The gas that is left.",
        ContextValue::GasPrice => "The price of a unit of gas.",
        ContextValue::Balance => "All the wei that this contract has.",
    }
}

fn about_function(function: Function) -> &'static str {
    match function {
        Function::Array => "A new array of zeros, without a size.",
        Function::Balance => "The wei of an account.",
        Function::ForeignStorage => "A word of another contract's storage.",
        Function::Hash => "The hash of the first `length` bytes of an array.",
        Function::HashWord => "The hash of one word.",
        Function::Min => "The lesser of two words.",
        Function::Max => "The greater of two words.",
        Function::Pay => "Queues a transaction without data. Any fee is ignored.",
        Function::Valid => "Whether this is a point of secp256k1.",
        Function::Sign => "Signs a hash. A key that is used on a chain is public.",
        Function::Recover => "The signer's public key, or zeros if the signature is bad.",
        Function::Send => "Queues a transaction, which is sent when the program ends.",
    }
}
