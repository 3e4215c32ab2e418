//! What an editor must know of a language, beside the [symbols](crate::symbols) of a program.

mod calls;

pub use self::calls::{Call, Callee, last_word, opening};
use crate::lex::{Kind, Lexer, Lexicon, Token};
use crate::symbols::{Offer, SymbolKind};
use crate::{Diagnostics, SourceFile, Span};

/// Each front end gives one.
#[derive(Debug)]
pub struct Editing {
    /// The tokens of any text, in order. A word that acts as a keyword is marked as one, even if it
    /// is not reserved. Whatever is written between two tokens is a comment.
    pub tokens: fn(&SourceFile) -> Vec<Token>,
    pub built_ins: fn() -> Vec<BuiltIn>,
    pub expected: for<'a> fn(Gap<'a>) -> Expected<'a>,
    /// The calls whose arguments a gap is among, the innermost first.
    pub calls: for<'a> fn(Gap<'a>) -> Vec<Call<'a>>,
    /// The functions that the language calls because of their names, such as `main`.
    pub special_functions: &'static [&'static str],
}

/// A name that the language provides.
pub struct BuiltIn {
    /// With any qualifier, as in `this.caller`.
    pub name: String,
    pub kind: SymbolKind,
    /// How it is used.
    pub detail: String,
    pub about: String,
}

impl BuiltIn {
    pub fn new(name: &str, kind: SymbolKind, detail: &str, about: &str) -> Self {
        Self { name: name.into(), kind, detail: detail.into(), about: about.into() }
    }

    pub fn offered_as(&self, text: &str) -> Offer {
        Offer::built_in(text, self.kind, &self.detail, &self.about)
    }
}

/// A place where a word is being typed.
#[derive(Clone, Copy)]
pub struct Gap<'a> {
    pub file: &'a SourceFile,
    /// All the tokens before the word.
    pub before: &'a [Token],
    /// What there is of the word, which may be nothing.
    pub word: Span,
}

/// What may fill a [`Gap`].
pub enum Expected<'a> {
    /// A symbol in scope, a built-in, or one of these keywords.
    Name(Vec<&'static str>),
    /// A name inside the namespace that these lead to.
    Member(Vec<&'a str>),
    Keyword(Vec<&'static str>),
    /// One of the keywords, or what the checker offers for the [`PROBE`] in `text`, which is the
    /// file with the half-written part made whole.
    Probed {
        text: String,
        keywords: Vec<&'static str>,
    },
}

/// A name at which a checker lists all that could stand there.
pub const PROBE: &str = "_the_word_being_typed";

impl<'a> Gap<'a> {
    /// What is expected in a language where nothing but a `.` narrows the choice.
    pub fn name_or_member(self, keywords: &[&'static str]) -> Expected<'a> {
        match qualifiers(self.file, self.before) {
            path if path.is_empty() => Expected::Name(keywords.into()),
            path => Expected::Member(path),
        }
    }
}

/// `a` and `b`, if the tokens end in `a.b.`.
pub fn qualifiers<'a>(file: &'a SourceFile, mut before: &[Token]) -> Vec<&'a str> {
    let mut path = Vec::new();
    while let [earlier @ .., name, dot] = before
        && matches!(name.kind, Kind::Word | Kind::Keyword)
        && file.slice(dot.span) == "."
    {
        path.push(file.slice(name.span));
        before = earlier;
    }
    path.reverse();
    path
}

/// The tokens of a file, whatever is wrong with them.
pub fn tokens(file: &SourceFile, lexicon: &Lexicon) -> Vec<Token> {
    Lexer::new(file, lexicon).tokens(&mut Diagnostics::default())
}
