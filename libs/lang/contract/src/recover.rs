//! What the parser does about a broken statement: guess what was meant, and find where it ends.

use ct_source::lex::Kind;
use ct_source::parse::{Cursor, Input, Name, skip_until};
use ct_source::text::{code, nearest};

const STATEMENT_KEYWORDS: [&str; 5] = ["var", "if", "while", "switch", "return"];

/// Advice on a word that means something in other languages, and is only a name in this one.
pub(crate) fn foreign_word(word: &str) -> Option<&'static str> {
    Some(match word {
        "let" | "const" | "int" | "string" => "a variable is declared with `var`",
        "for" | "do" => "the only loop is `while`",
        "elif" | "elseif" => "write `else if`",
        "default" => "the default of a `switch` is written `else:`",
        "break" | "continue" => "a loop ends by its condition or a `return`, and a case by itself",
        "true" | "false" => "write 1 for true and 0 for false",
        _ => return None,
    })
}

/// Advice on a statement that starts with `first` and goes on where its `;` should be.
pub(crate) fn overlong_statement(input: &Input, first: Name) -> Option<String> {
    let is_used_as_keyword = input.previous() == first.span || input.at("{");
    match first.text {
        "var" if input.at(",") => Some("each variable has its own `var`".into()),
        _ if !is_used_as_keyword => None,
        "print" | "println" => Some(format!("write `{}(…)`", first.text)),
        word => foreign_word(word).map(String::from).or_else(|| {
            let keyword = nearest(word, STATEMENT_KEYWORDS)?;
            Some(format!("did you mean `{keyword}` for {}?", code(word)))
        }),
    }
}

/// Whether the header of a C `for` is next, rather than a call of a function with that name.
pub(crate) fn at_for_loop(input: &Input) -> bool {
    if !input.at("for") || input.text_ahead(1) != "(" {
        return false;
    }
    let mut depth = 0;
    (1..).find_map(|distance| {
        match input.text_ahead(distance) {
            ";" => return Some(true),
            "(" => depth += 1,
            ")" => depth -= 1,
            "{" | "}" => depth = 0,
            _ => {}
        }
        (depth == 0 || input.ahead(distance).kind == Kind::End).then_some(false)
    }) == Some(true)
}

/// Skips past the `;` or the block that ends a statement, and any `else` parts after it. Stops
/// early where the list of statements `ends`, or where a line starts a new one.
pub(crate) fn skip_statement(input: &mut Input, ends: impl Fn(&Input) -> bool) {
    let starts_next = |input: &Input| {
        ends(input) || STATEMENT_KEYWORDS.contains(&input.text()) && input.at_new_line()
    };
    loop {
        skip_until(input, |input| starts_next(input) || input.at(";") || input.at("{"));
        let goes_on = if input.eat("{") {
            skip_until(input, |_| false);
            input.eat("}") && (input.at("else") || !input.at_new_line())
        } else {
            input.eat(";") && input.at("else")
        };
        if !goes_on {
            return;
        }
    }
}
