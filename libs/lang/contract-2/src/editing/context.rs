//! Which declaration or statement a gap is in. The parser cannot say, since the code around a gap
//! is seldom whole. So this follows only braces, semicolons and the words that start something.

use ct_source::editing::Gap;
use ct_source::lex::{Kind, Token};

/// What a pair of braces holds.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Holder {
    /// Stands for the top level, which has no braces.
    File,
    Contract,
    Struct,
    Enum,
    Block,
    /// A `switch`, outside the statements of its cases.
    Labels,
    /// A `switch`, among the statements of a case.
    Case,
    /// Those of a call, as in `{value: 1}`.
    Options,
}

/// The keywords that start a statement.
pub(super) const STATEMENTS: [&str; 13] = [
    "let", "var", "ref", "if", "for", "while", "switch", "return", "emit", "throw", "delete",
    "break", "continue",
];

const DECLARATIONS: [&str; 7] = ["fn", "const", "struct", "enum", "event", "error", "constructor"];

/// A pair of braces that is open.
#[derive(Clone, Copy)]
struct Level {
    holder: Holder,
    /// The number of the first token of its latest declaration or statement.
    start: usize,
}

pub(super) struct Context<'a> {
    /// What the innermost braces hold.
    pub holder: Holder,
    /// The number of the first token of the declaration or statement.
    pub start: usize,
    /// Its tokens up to the gap, as text.
    pub words: Vec<&'a str>,
    /// The nearest place before the gap at which a statement or a function could be inserted.
    insertion: Level,
}

impl<'a> Context<'a> {
    pub fn of(gap: Gap<'a>) -> Self {
        let mut walk =
            Walk { gap, current: Level { holder: Holder::File, start: 0 }, outer: Vec::new() };
        for position in 0..gap.before.len() {
            walk.take(position);
        }
        let Level { holder, start } = walk.current;
        let words = gap.before[start..].iter().map(|token| gap.file.slice(token.span)).collect();
        walk.leave_until(&[Holder::Contract, Holder::Block, Holder::Case]);
        Self { holder, start, words, insertion: walk.current }
    }

    /// The first word of the declaration or statement.
    pub fn head(&self) -> &'a str {
        self.words.first().copied().unwrap_or_default()
    }

    pub fn is_in_function(&self) -> bool {
        matches!(self.insertion.holder, Holder::Block | Holder::Case)
    }

    /// The number of the token before which code can be inserted that sees the same names as the gap.
    pub fn insertion_point(&self) -> usize {
        self.insertion.start
    }
}

struct Walk<'a> {
    gap: Gap<'a>,
    current: Level,
    outer: Vec<Level>,
}

impl<'a> Walk<'a> {
    fn take(&mut self, position: usize) {
        let word = self.word(position);
        let is_keyword = self.gap.before[position].kind == Kind::Keyword;
        let is_in_switch = matches!(self.current.holder, Holder::Labels | Holder::Case);
        let is_in_body = matches!(self.current.holder, Holder::Block | Holder::Case);
        match word {
            "{" => {
                let inner = Level { holder: self.holder_opened_at(position), start: position + 1 };
                self.outer.push(std::mem::replace(&mut self.current, inner));
            }
            "}" => {
                let ends_statement = self.current.holder != Holder::Options;
                self.leave();
                if ends_statement {
                    self.current.start = position + 1;
                }
            }
            ";" => {
                if self.current.holder == Holder::Options {
                    self.leave();
                }
                self.current.start = position + 1;
            }
            "case" if is_in_switch => {
                self.current = Level { holder: Holder::Labels, start: position }
            }
            ":" if is_in_switch && matches!(self.word(self.current.start), "case" | "else") => {
                self.current = Level { holder: Holder::Case, start: position + 1 };
            }
            // As in the parser, these end any body whose `}` is missing.
            "fn" | "public" | "Contract" => {
                self.leave_until(&[Holder::Contract]);
                self.current.start = position;
            }
            _ if is_in_body && STATEMENTS.contains(&word) && self.previous(position) != "else" => {
                self.current.start = position;
            }
            _ if is_keyword && !is_in_body && DECLARATIONS.contains(&word) => {
                self.current.start = position;
            }
            _ => {}
        }
    }

    fn holder_opened_at(&self, brace: usize) -> Holder {
        let is_in_item = matches!(self.current.holder, Holder::File | Holder::Contract);
        let follows_name =
            self.gap.before[..brace].last().map(|it: &Token| it.kind) == Some(Kind::Word);
        let has_option = self.word(brace + 2) == ":" && self.word(brace + 1) != "else";
        match self.word(self.current.start) {
            "Contract" => Holder::Contract,
            "struct" => Holder::Struct,
            "enum" => Holder::Enum,
            "switch" if !has_option => Holder::Labels,
            _ if follows_name && !is_in_item => Holder::Options,
            _ => Holder::Block,
        }
    }

    fn leave(&mut self) {
        if let Some(outer) = self.outer.pop() {
            self.current = outer;
        }
    }

    /// Leaves braces until the innermost hold one of these, or none are left.
    fn leave_until(&mut self, holders: &[Holder]) {
        while !self.outer.is_empty() && !holders.contains(&self.current.holder) {
            self.leave();
        }
    }

    fn word(&self, position: usize) -> &'a str {
        self.gap.before.get(position).map_or("", |token| self.gap.file.slice(token.span))
    }

    fn previous(&self, position: usize) -> &'a str {
        position.checked_sub(1).map_or("", |previous| self.word(previous))
    }
}
