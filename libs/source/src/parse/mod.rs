//! Building blocks for winnow parsers over [`Token`](crate::lex::Token)s.
//!
//! A parser that fails with `Backtrack` has found that its rule does not start here and has said
//! nothing. One that fails with `Cut` has reported an error; some caller then recovers, so that
//! parsing always gives a tree, plus errors.

mod brackets;
mod cursor;
mod lines;
mod numbers;
mod operators;
mod recovery;
mod terminals;

pub use self::brackets::{bracketed, nested, parenthesised_list, unclosed};
pub use self::cursor::{Context, Cursor, Failure, Input, Parsed, REPORTED, input};
pub use self::lines::{at_end_of_line, blank_lines, cut_short, end_of_line, skip_line};
pub use self::numbers::{Integer, integer, word, word_value};
pub use self::operators::{Link, Operators, climb, foreign_operator};
pub use self::recovery::{misplaced, skip_until};
pub use self::terminals::{Name, bare_or_quoted, expect, expect_kind, name, string, token};
