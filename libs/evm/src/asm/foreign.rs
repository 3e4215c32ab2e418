//! What other tools write. The listings of solc, Vyper and cast are assembled, and the directives of
//! other assemblers get a hint.

use ct_source::lex::{Kind, Lexer, Token};
use ct_source::text::code;
use ct_source::{Diagnostic, Diagnostics, SourceFile, Span};

/// The names under which Vyper and cast list bytes that no fork assigns.
const UNASSIGNED: [(&str, u8); 6] = [
    ("DEBUG", 0xa5),
    ("BREAKPOINT", 0xa6),
    ("SLOTNUM", 0x4b),
    ("DUPN", 0xe6),
    ("SWAPN", 0xe7),
    ("EXCHANGE", 0xe8),
];

/// cast lists any other such byte as `UNKNOWN(0x0C)`.
pub(super) const UNKNOWN_BYTE: &str = "UNKNOWN";
/// Vyper lists it as `VERBATIM_0xc`.
const VERBATIM_BYTE: &str = "VERBATIM_";

/// The byte that a word of a listing stands for, if it is no instruction. solc lists it as `0xC`.
pub(super) fn listed_byte(word: &str) -> Option<u8> {
    if let Some(&(_, byte)) = UNASSIGNED.iter().find(|(name, _)| *name == word) {
        return Some(byte);
    }
    let digits = hex_digits(word.strip_prefix(VERBATIM_BYTE).unwrap_or(word))?;
    if digits.len() > 2 {
        return None;
    }
    u8::from_str_radix(digits, 16).ok()
}

/// What follows `0x`.
pub(super) fn hex_digits(number: &str) -> Option<&str> {
    number.strip_prefix("0x").or(number.strip_prefix("0X"))
}

/// What to write for a directive of another assembler, given without its `#`, `%` or `.`.
pub(super) fn directive_hint(name: &str) -> Option<&'static str> {
    Some(match name {
        "define" | "def" | "equ" | "set" | "constant" => {
            "write `.const NAME = VALUE` for a constant, or `.macro NAME(PARAMETERS) { … }` for code"
        }
        "macro" => "write `.macro NAME(PARAMETERS) { … }`",
        "include" | "import" => "write `.include \"PATH\"`",
        "assemble" => "write `.program NAME { .include \"PATH\" }`",
        "bytes" | "db" => "write `.bytes VALUE, …`",
        "pragma" => "the fork is chosen with `ctas --fork`",
        _ => return None,
    })
}

pub(super) fn no_such_directive(directive: &str, span: Span) -> Diagnostic {
    Diagnostic::error(span, format!("EVM assembly has no directive {}", code(directive)))
}

/// All the tokens of a file. A line such as `#define …` is reported and left out, since the lexer
/// would take it for a comment.
pub(super) fn tokens(
    mut lexer: Lexer,
    source: &SourceFile,
    diagnostics: &mut Diagnostics,
) -> Vec<Token> {
    // Growing would copy the list, while room that stays unused is never touched.
    let mut tokens: Vec<Token> = Vec::with_capacity(source.text().len() * 2 / 3);
    while tokens.last().is_none_or(|last| last.kind != Kind::End) {
        let line_start = tokens.last().map_or(0, |last| source.range(last.span).end);
        let line = source.text()[line_start..].trim_start_matches([' ', '\t']);
        if let Some(rest) = line.strip_prefix('#')
            && let Some(name) = rest.split(|c: char| !c.is_ascii_alphanumeric()).next()
            && let Some(hint) = directive_hint(name)
        {
            let start = source.text().len() - line.len();
            let span = source.span(start..start + 1 + name.len());
            diagnostics.push(no_such_directive(source.slice(span), span).help(hint));
            lexer.seek(start + line.find('\n').unwrap_or(line.len()));
        }
        lexer.append_line(&mut tokens, diagnostics);
    }
    tokens
}
