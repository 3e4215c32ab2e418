//! Reading IR text: cutting out the nested modules, so that each can be read like a file of its own.

use ct_source::lex::{Kind, Token};
use ct_source::{Diagnostic, Diagnostics, SourceFile, Span};

/// The tokens of one module.
pub(super) struct Parts<'t> {
    /// Those outside nested modules. Of a nested module, only `module NAME` is left.
    pub own: Vec<Token>,
    pub nested: Vec<Nested<'t>>,
}

pub(super) struct Nested<'t> {
    pub name: Span,
    /// What follows its `{`, up to and including its `}`.
    pub tokens: &'t [Token],
}

/// Splits the tokens of a module. The last of them ends it, and is a `}` or the end of the file.
pub(super) fn split<'t>(
    tokens: &'t [Token],
    file: &SourceFile,
    diagnostics: &mut Diagnostics,
) -> Option<Parts<'t>> {
    let (last, mut rest) = tokens.split_last().expect("a module has an end");
    let mut parts = Parts { own: Vec::new(), nested: Vec::new() };
    while let Some((&first, after_first)) = rest.split_first() {
        let starts_line = parts.own.last().is_none_or(|token| token.kind == Kind::LineBreak);
        parts.own.push(first);
        rest = after_first;
        if starts_line
            && file.slice(first.span) == "module"
            && let [name, opening, inside @ ..] = rest
            && file.slice(opening.span) == "{"
        {
            let Some(closing) = closing_brace(inside, file) else {
                diagnostics.push(Diagnostic::error(opening.span, "this `{` is never closed"));
                return None;
            };
            parts.own.push(*name);
            parts.nested.push(Nested { name: name.span, tokens: &inside[..=closing] });
            rest = &inside[closing + 1..];
        }
    }
    parts.own.push(Token { kind: Kind::End, span: last.span.before() });
    Some(parts)
}

/// The position of the first `}` that matches no `{` of these tokens.
fn closing_brace(tokens: &[Token], file: &SourceFile) -> Option<usize> {
    let mut depth = 0_usize;
    for (position, token) in tokens.iter().enumerate() {
        match file.slice(token.span) {
            "{" => depth += 1,
            "}" if depth == 0 => return Some(position),
            "}" => depth -= 1,
            _ => {}
        }
    }
    None
}
