//! Errors that guess what was meant.

use ct_source::lex::Kind;
use ct_source::parse::{self, Cursor, Input, Name, at_end_of_line};
use ct_source::text::{code, joined};
use ct_source::{Diagnostic, Span};

use super::tokens::DEFINE;
use crate::ast::{Expression, ExpressionKind, Member, Type};
use crate::builtins::{MEMBERS, Meaning, OBJECTS, Signature};

const WHERE_CODE_GOES: &str = "a code block goes after `return` or `exit`, or last in `create`, \
                               with its `{` on the same line";

/// Advice on a word that means something in other languages or in other places, and is only a
/// name where it was found.
pub(crate) fn foreign_word(word: &str) -> Option<&'static str> {
    Some(match word {
        "while" | "do" => "the only loop is `for`, as in `for a < b { … }`",
        "break" | "continue" => "a loop ends by its condition, `return` or `exit()`",
        "elif" | "elseif" => "write `else if`",
        "let" => "declare a variable with `var total = 0` or `total := 0`",
        "fn" | "function" | "def" => "write `func half(var n) var { … }`",
        "msg" => "ask `message` or `tx`, as in `message.caller()` or `tx.value()`",
        "null" | "NULL" => "write `nil`",
        "stop" => "write `stop()`",
        "compile" | "lambda" => WHERE_CODE_GOES,
        _ => return None,
    })
}

/// Advice on a name that is unknown on its own, but not after an object.
pub(crate) fn member_of_object(word: &str) -> Option<String> {
    let member = Member::all_named(word).next()?;
    Some(format!("did you mean `{}`?", member.usage()))
}

/// How to call a built-in function.
pub(crate) fn usage(function: &str) -> String {
    let forms: Vec<String> =
        Signature::all_named(function).map(|row| format!("`{}`", row.usage())).collect();
    format!("write {}", forms.join(" or "))
}

pub(crate) fn pointer(span: Span) -> Diagnostic {
    Diagnostic::error(span, "pointers are not supported")
        .help("use an array and an index; a function can use the globals declared above it")
}

pub(super) fn import(span: Span) -> Diagnostic {
    Diagnostic::error(span, "`import` is not supported")
        .help("a program is one file: put the text of the other here")
}

/// Whether a statement starts as those of LLL do, and none of Mutan can.
pub(super) fn at_lll(input: &Input) -> bool {
    let head = input.text_ahead(1);
    let is_atom =
        |distance| matches!(input.ahead(distance).kind, Kind::Word | Kind::Number | Kind::String);
    let has_head = matches!(head, "if" | "for" | "return" | "=" | "+" | "<" | ">")
        || is_atom(1) && is_atom(2)
        // `(when (= a b) …)`, which is no call of a function named `when`.
        || input.text_ahead(2) == "(" && matches!(input.text_ahead(3), "=" | "<" | ">" | "&&" | "||");
    input.at("[") || input.at("(") && has_head
}

pub(super) fn lll(span: Span) -> Diagnostic {
    Diagnostic::error(span, "this looks like LLL, which is another language")
        .help("in Mutan, `[[k]] v` is `contract.storage[k] = v`, and `(when c …)` is `if c { … }`")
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
                _ => error.suggest(text, names().chain(["return", "func", "const"])),
            }
        }
    }
}

/// The error for a name that `.` follows.
pub(super) fn unknown_object(input: &Input) -> Diagnostic {
    let word = input.text();
    let error = Diagnostic::error(input.next().span, format!("there is no object {}", code(word)));
    match foreign_word(word) {
        Some(help) => error.help(help),
        None => error
            .help(format!("the objects are {}", joined(OBJECTS.map(code))))
            .suggest(word, OBJECTS),
    }
}

/// The error for the name that is next, which the object at `object_span` does not have.
pub(super) fn unknown_member(input: &Input, object_span: Span) -> Diagnostic {
    let object = input.file().slice(object_span);
    let word = input.text();
    let span = input.next().span;
    let error = Diagnostic::error(span, format!("`{object}` has no member {}", code(word)));
    if let Some(member) = member_meant(object, word) {
        let help = format!("did you mean `{}`?", member.usage());
        return error.help(help).fix(object_span.to(span), member.path());
    }
    let names = || MEMBERS.iter().filter(|it| it.object == object).map(|it| it.name);
    error.help(format!("it has {}", joined(names().map(code)))).suggest(word, names())
}

/// A member of this name on another object, in the dialect of `object` if that has it.
fn member_meant(object: &str, word: &str) -> Option<&'static Member> {
    // Elsewhere a message's sender is its caller, and `tx.sender` would not be that.
    let word = if word == "sender" { "caller" } else { word };
    let meaning = Member::all_named(word).next()?.meaning;
    let spellings = || MEMBERS.iter().filter(|member| member.meaning == meaning);
    let is_later = object != "this";
    spellings().find(|member| member.is_later() == is_later).or(spellings().next())
}

pub(super) fn missing_operand(input: &Input) -> Diagnostic {
    let error = input.expected("an expression");
    match input.text() {
        "*" | "&" if input.ahead(1).kind == Kind::Word => pointer(input.next().span),
        "-" => error.help("numbers have no sign; `0 - x` wraps around"),
        "++" | "--" => error.help("it goes after the variable, as a statement of its own"),
        "exit" => error.help("`exit()` is a statement, and has no value"),
        "{" => error.help("only the declaration of an array takes a list: `var[2] a = { 7, 8 }`"),
        "\n" => error.help("a statement ends with its line; to go on, end the line with `\\`"),
        _ => parse::foreign_operator(input, "x = x + 1").unwrap_or(error),
    }
}

pub(crate) fn not_assignable(target: &Expression) -> Diagnostic {
    let base = match &target.kind {
        ExpressionKind::Index(base, _) => base,
        _ => target,
    };
    match base.kind {
        ExpressionKind::Member(Member { meaning: Meaning::Data, .. }) => {
            read_only_data(target.span)
        }
        _ => Diagnostic::error(target.span, "this cannot be assigned to")
            .help("a variable, an element or `contract.storage[key]` can be"),
    }
}

pub(crate) fn read_only_data(span: Span) -> Diagnostic {
    Diagnostic::error(span, "the call data cannot be assigned to")
        .help("it can only be read; copy it into a variable, and change that")
}

/// The error for a statement that starts with `first` and goes on where it should end.
pub(super) fn overlong_statement(input: &Input, first: &str) -> Diagnostic {
    let previous = input.file().slice(input.previous());
    let is_declaration = Type::named(first).is_some();
    let help = match input.text() {
        "{" if matches!(previous, "compile" | "lambda") => Some(WHERE_CODE_GOES),
        _ if first == DEFINE => Some("a constant stands for one expression"),
        "[" if is_declaration => {
            Some("the length follows the type, as in `var[10] a`; arrays do not nest")
        }
        _ if is_declaration && previous == "]" => {
            Some("the length of an array is one number or one constant")
        }
        "," if is_declaration => Some("each variable has a declaration of its own"),
        ":=" if is_declaration => Some("write either `var n = 1` or `n := 1`"),
        ":=" => Some("`:=` declares a new name; to assign, write `=`"),
        "=" | "++" | "--" => Some("an assignment is a statement, and has no value"),
        _ => foreign_word(first),
    };
    Diagnostic { help: help.map(String::from), ..input.expected("the end of the statement") }
}

/// The error for what follows the name in a `#define`, if that cannot be its value.
pub(super) fn misshapen_define(input: &Input) -> Option<Diagnostic> {
    let next = input.next().span;
    if input.at("(") && input.previous().touches(next) {
        let error = Diagnostic::error(next, "a constant has no parameters");
        return Some(
            error.help("write a `func`; or, if the value starts here, put a blank before it"),
        );
    }
    let is_missing = input.at("=") || at_end_of_line(input);
    is_missing
        .then(|| input.expected("a value").help("write `#define LIMIT 40` or `const LIMIT = 40`"))
}

pub(super) fn untyped_parameter(input: &Input) -> Diagnostic {
    let span = input.next().span;
    Diagnostic::error(span, "a parameter needs both a type and a name")
        .help("write `func half(var n)`")
}

pub(super) fn array_parameter(span: Span) -> Diagnostic {
    Diagnostic::error(span, "a parameter cannot be an array")
        .help("declare the array above the function, which can then use it")
}

pub(super) fn missing_body(input: &Input) -> Diagnostic {
    input.expected("`{`").help(match input.text() {
        "=" => "to compare, write `==`",
        _ => "the body goes in braces, even if it is one statement",
    })
}

/// The error for `else test {`, if the `else` has just been taken.
pub(super) fn else_with_test(input: &Input) -> Option<Diagnostic> {
    let brace = rest_of_line(input, 0).position(|text| text == "{")?;
    if brace == 0 {
        return None;
    }
    let test = input.next().span.to(input.ahead(brace - 1).span);
    let error = Diagnostic::error(test, "`else` takes no condition");
    Some(error.help("write `else if`").fix(test.before(), "if "))
}

/// The error for `for (…; …; …)`, if the `(` of one is next.
pub(super) fn parenthesised_header(input: &Input) -> Option<Diagnostic> {
    if !input.at("(") {
        return None;
    }
    let mut depth = 1;
    for text in rest_of_line(input, 1) {
        match text {
            "(" => depth += 1,
            ")" if depth == 1 => return None,
            ")" => depth -= 1,
            ";" if depth == 1 => {
                let message = "the header of a `for` has no parentheses";
                let help = "write `for var i = 0; i < 10; i++ { … }`";
                return Some(Diagnostic::error(input.next().span, message).help(help));
            }
            _ => {}
        }
    }
    None
}

/// The tokens from `distance` ahead to the end of the line.
fn rest_of_line<'a>(input: &Input<'a, '_>, distance: usize) -> impl Iterator<Item = &'a str> {
    let is_on_line = |&at: &usize| !matches!(input.ahead(at).kind, Kind::LineBreak | Kind::End);
    (distance..).take_while(is_on_line).map(|at| input.text_ahead(at))
}
