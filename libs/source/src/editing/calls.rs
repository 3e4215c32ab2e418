//! The calls around a cursor. They are found from tokens alone, since a call that is still being
//! typed has no place in a syntax tree.

use super::Gap;
use crate::SourceFile;
use crate::lex::{Kind, Token};

/// A call whose list of arguments is open.
pub struct Call<'a> {
    pub callee: Callee<'a>,
    /// How many arguments come before the one at the cursor.
    pub argument: usize,
}

/// What is called, as it is written.
pub struct Callee<'a> {
    /// The number of the token that names it.
    pub name: usize,
    /// The `T` of `name@T`.
    pub owner: Option<&'a str>,
    /// Whether the call makes a value of the type that is named, rather than converting to it.
    pub is_creation: bool,
}

impl Callee<'_> {
    pub fn named_by(name: usize) -> Self {
        Self { name, owner: None, is_creation: false }
    }
}

impl<'a> Gap<'a> {
    /// The calls around the gap, the innermost first, in a language that writes one `name(a, b)`.
    pub fn plain_calls(self) -> Vec<Call<'a>> {
        self.calls(|before| last_word(before).map(Callee::named_by))
    }

    /// The calls around the gap, the innermost first. `callee` is given the tokens before a `(`.
    pub fn calls(self, callee: impl Fn(&'a [Token]) -> Option<Callee<'a>>) -> Vec<Call<'a>> {
        let mut calls = Vec::new();
        let mut commas = 0;
        let mut rest = self.before;
        while let [earlier @ .., token] = rest {
            rest = earlier;
            match self.file.slice(token.span) {
                "," => commas += 1,
                "(" => {
                    if let Some(callee) = callee(earlier) {
                        calls.push(Call { callee, argument: commas });
                    }
                    commas = 0;
                }
                "[" => commas = 0,
                ")" | "]" | "}" => match opening(self.file, &self.before[..=earlier.len()]) {
                    Some(position) => rest = &self.before[..position],
                    None => break,
                },
                ";" | "{" => break,
                _ if token.kind == Kind::LineBreak && !is_unfinished(self.file, earlier) => break,
                _ => {}
            }
        }
        calls
    }
}

/// Whether the line that ends in these tokens must go on in the next.
fn is_unfinished(file: &SourceFile, tokens: &[Token]) -> bool {
    tokens.last().is_some_and(|last| matches!(file.slice(last.span), "," | "("))
}

/// The number of the last token, if that is a word.
pub fn last_word(tokens: &[Token]) -> Option<usize> {
    let is_word = matches!(tokens.last()?.kind, Kind::Word | Kind::Keyword);
    is_word.then(|| tokens.len() - 1)
}

/// The number of the bracket that the last token closes.
pub fn opening(file: &SourceFile, tokens: &[Token]) -> Option<usize> {
    let closer = file.slice(tokens.last()?.span);
    let opener = match closer {
        ")" => "(",
        "]" => "[",
        "}" => "{",
        _ => return None,
    };
    let mut depth = 0;
    for (position, token) in tokens.iter().enumerate().rev() {
        let text = file.slice(token.span);
        if text == closer {
            depth += 1;
        } else if text == opener {
            depth -= 1;
        }
        if depth == 0 {
            return Some(position);
        }
    }
    None
}
