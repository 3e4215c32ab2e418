//! Syntax errors that guess what was meant.

use ct_source::Diagnostic;
use ct_source::lex::Kind;
use ct_source::parse::{self, Cursor, Input, Name};
use ct_source::text::{code, joined};

use crate::ast::{Method, Type};

/// Advice on a word that means something in other languages, and is only a name in this one.
pub(crate) fn foreign_word(word: &str) -> Option<&'static str> {
    Some(match word {
        "while" | "do" => "the only loop is `for`, as in `for a < b { … }`",
        "break" | "continue" => "a loop ends by its condition, `return` or `exit()`",
        "elif" | "elseif" => "write `else if`",
        "var" | "let" | "const" => "a declaration starts with a type, as in `big total = 0`",
        "func" | "fn" | "function" | "def" => "Mutan has no functions: a program is its statements",
        "msg" | "tx" | "block" | "contract" => {
            "ask `this`, as in `this.caller()` or `this.store[key]`"
        }
        "null" | "NULL" => "write `nil`",
        "stop" => "write `exit()`",
        _ => return None,
    })
}

/// Advice on a name that is unknown on its own, but not after `this.`.
pub(crate) fn member_of_this(word: &str) -> Option<String> {
    let member = match word {
        "store" => "store[key]".into(),
        "data" => "data[index]".into(),
        _ => format!("{}()", Method::named(word)?.name),
    };
    Some(format!("did you mean `this.{member}`?"))
}

pub(super) fn unknown_type(Name { text, span }: Name) -> Diagnostic {
    let names = || Type::ALL.iter().map(|ty| ty.name);
    match foreign_word(text) {
        Some(help) => Diagnostic::error(span, format!("Mutan has no {}", code(text))).help(help),
        None => {
            let error = Diagnostic::error(span, format!("there is no type {}", code(text)))
                .help(format!("the types are {}", joined(names().map(code))));
            match text {
                "address" => error.help("did you mean `addr`?").fix(span, "addr"),
                // The nearest name would be of another width.
                _ if text.starts_with("int") => error,
                _ => error.suggest(text, names().chain(["return"])),
            }
        }
    }
}

/// The error for a name that `(` or `.` follows.
pub(super) fn unknown_function(input: &Input) -> Diagnostic {
    let (word, span) = (input.text(), input.next().span);
    let (what, known) = match input.text_ahead(1) {
        "." => ("object", &["this"][..]),
        _ => ("function", &["call", "transact", "create", "exit", "sizeof"][..]),
    };
    let error = Diagnostic::error(span, format!("there is no {what} {}", code(word)));
    match foreign_word(word).map(String::from).or_else(|| member_of_this(word)) {
        Some(help) => error.help(help),
        None if Type::named(word).is_some() => {
            error.help("there are no casts: to narrow a value, store it in a variable")
        }
        None => error
            .help(format!("Mutan has only {}", joined(known.iter().copied().map(code))))
            .suggest(word, known.iter().copied()),
    }
}

pub(super) fn unknown_method(input: &Input) -> Diagnostic {
    let names = || ["store", "data", "dataLoad"].into_iter().chain(Method::ALL.map(|row| row.name));
    Diagnostic::error(input.next().span, format!("`this` has no method {}", code(input.text())))
        .help(format!("it has {}", joined(names().map(code))))
        .suggest(input.text(), names())
}

pub(super) fn missing_operand(input: &Input) -> Diagnostic {
    let error = input.expected("an expression");
    match input.text() {
        "-" => error.help("numbers have no sign; `0 - x` wraps around"),
        "++" | "--" => error.help("it goes after the variable, as a statement of its own"),
        "exit" => error.help("`exit()` is a statement, and has no value"),
        "\n" => error.help("a statement ends with its line; to go on, end the line with `\\`"),
        _ => parse::foreign_operator(input, "x = x + 1").unwrap_or(error),
    }
}

/// The error for a statement that starts with `first` and goes on where it should end.
pub(super) fn overlong_statement(input: &Input, first: &str) -> Diagnostic {
    let help = match (Type::named(first), input.text()) {
        (Some(_), "[") => {
            Some("the length follows the type, as in `big[10] a`; arrays do not nest")
        }
        (Some(_), _) if input.file().slice(input.previous()) == "]" => {
            Some("the length of an array is one number")
        }
        (Some(_), ",") => Some("each variable has a declaration of its own"),
        (Some(_), "=") => Some("an array starts as zeros; assign to its elements one by one"),
        (_, "=" | "++" | "--") => Some("an assignment is a statement, and has no value"),
        _ => foreign_word(first),
    };
    Diagnostic { help: help.map(String::from), ..input.expected("the end of the statement") }
}

pub(super) fn missing_body(input: &Input) -> Diagnostic {
    input.expected("`{`").help(match input.text() {
        "=" => "to compare, write `==`",
        _ => "the body goes in braces, even if it is one statement",
    })
}

/// The error for `for (…; …; …)`, if the `(` of one is next.
pub(super) fn parenthesised_header(input: &Input) -> Option<Diagnostic> {
    let mut tokens = within_parentheses(input.at("(").then_some(input)?);
    tokens.any(|text| text == ";").then(|| {
        Diagnostic::error(input.next().span, "the header of a `for` has no parentheses")
            .help("write `for big i = 0; i < 10; i++ { … }`")
    })
}

/// How many arguments follow the `(` that is next, if it is closed on its line.
pub(super) fn argument_count(input: &Input) -> Option<usize> {
    let (commas, last) = within_parentheses(input)
        .fold((0, ""), |(commas, _), text| (commas + usize::from(text == ","), text));
    (last == ")").then(|| commas + usize::from(input.text_ahead(1) != ")"))
}

/// The tokens after the `(` that is next, up to and with its `)` or else to the end of the line,
/// without those in inner parentheses.
fn within_parentheses<'a>(input: &Input<'a, '_>) -> impl Iterator<Item = &'a str> {
    let on_line =
        (1..).take_while(|&at| !matches!(input.ahead(at).kind, Kind::LineBreak | Kind::End));
    let with_depth = on_line.map(|at| input.text_ahead(at)).scan(1_usize, |depth, text| {
        let before = Some(*depth).filter(|&depth| depth > 0)?;
        *depth = before + usize::from(text == "(") - usize::from(text == ")");
        Some((before, text))
    });
    with_depth.filter_map(|(depth, text)| (depth == 1).then_some(text))
}
