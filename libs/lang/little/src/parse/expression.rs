//! Expressions. Every operation needs its own parentheses. To show where they are missing, the
//! parser reads operators with C's precedence anyway, and then objects.

use ct_source::lex::Kind;
use ct_source::parse::{
    self, Cursor, Input, Link, Operators, Parsed, bracketed, expect, name, parenthesised_list,
};
use ct_source::text::code;
use ct_source::{Diagnostic, SourceFile, Span};
use winnow::prelude::*;

use super::recover::CONTINUATION;
use crate::ast::*;

const PARENTHESES: [&str; 2] = ["(", ")"];

/// expression = primary
pub(super) fn expression<'a>(input: &mut Input<'a, '_>) -> Parsed<Expression<'a>> {
    Ok(match loose(input)? {
        Unparenthesised::Complete(expression) => expression,
        bare => missing_parentheses(input, bare.span(), bare.repaired(input.file())),
    })
}

/// '(' expression ')' after `if` or `while`, where these parentheses belong to the statement.
pub(super) fn condition<'a>(input: &mut Input<'a, '_>) -> Parsed<Expression<'a>> {
    if !is_enclosed(input) {
        let bare = loose(input)?;
        let (span, repaired) = (bare.span(), format!("({})", bare.repaired(input.file())));
        return Ok(rewrite(input, span, "a condition goes in parentheses", repaired));
    }
    let start = input.next().span;
    Ok(match bracketed(input, PARENTHESES, enclosed)? {
        Unparenthesised::Complete(expression) => expression,
        bare => {
            let repaired = format!("({})", bare.repaired(input.file()));
            missing_parentheses(input, start.to(input.previous()), repaired)
        }
    })
}

/// Whether a `(` is next, with no operator after its `)`.
fn is_enclosed(input: &Input) -> bool {
    let (mut depth, mut length) = (0, 0);
    while (length == 0 || depth > 0)
        && !matches!(input.ahead(length).kind, Kind::LineBreak | Kind::End)
    {
        match input.text_ahead(length) {
            "(" => depth += 1,
            ")" => depth -= 1,
            "{" | "}" => depth = 0,
            _ => {}
        }
        length += 1;
    }
    input.at("(") && !is_operator(input.text_ahead(length))
}

/// Whether a token goes between two operands, or is often put there.
pub(super) fn is_operator(text: &str) -> bool {
    Grammar::operator(text).is_some() || matches!(text, "?" | ":" | "&&" | "||")
}

fn missing_parentheses<'a>(input: &mut Input, span: Span, repaired: String) -> Expression<'a> {
    rewrite(input, span, "every operation needs its own parentheses", repaired)
}

fn rewrite<'a>(input: &mut Input, span: Span, message: &str, repaired: String) -> Expression<'a> {
    let error = Diagnostic::error(span, message);
    input.report(
        error.help(format!("write {}", code(&repaired.replace("\\\n", "")))).fix(span, repaired),
    );
    Expression { kind: ExpressionKind::Error, span }
}

/// Operands and operators, by how many pairs of parentheses they lack.
enum Unparenthesised<'a> {
    Complete(Expression<'a>),
    LacksOne(Expression<'a>),
    /// No tree is built, only the pieces of the repaired text.
    LacksMore(Span, Vec<Piece>),
}

/// Part of a repaired expression.
enum Piece {
    Written(Span),
    Added(&'static str),
}

impl<'a> Unparenthesised<'a> {
    fn span(&self) -> Span {
        match self {
            Self::Complete(Expression { span, .. }) | Self::LacksOne(Expression { span, .. }) => {
                *span
            }
            Self::LacksMore(span, _) => *span,
        }
    }

    fn pieces(self) -> Vec<Piece> {
        match self {
            Self::Complete(expression) => vec![Piece::Written(expression.span)],
            Self::LacksOne(operation) => {
                vec![Piece::Added("("), Piece::Written(operation.span), Piece::Added(")")]
            }
            Self::LacksMore(_, pieces) => pieces,
        }
    }

    /// The text with all its parentheses.
    fn repaired(self, file: &SourceFile) -> String {
        let text = |piece| match piece {
            Piece::Written(span) => file.slice(span),
            Piece::Added(text) => text,
        };
        self.pieces().into_iter().map(text).collect()
    }

    fn operation(kind: ExpressionKind<'a>, span: Span) -> Self {
        Self::LacksOne(Expression { kind, span })
    }
}

/// What stands between parentheses.
fn enclosed<'a>(input: &mut Input<'a, '_>) -> Parsed<Unparenthesised<'a>> {
    let inner = loose(input);
    let span = input.next().span;
    match input.text() {
        sign @ ("=" | ":=") if inner.is_ok() => Err(input.fail(
            Diagnostic::error(span, format!("`{sign}` does not compare"))
                .help("write `==`")
                .fix(span, "=="),
        )),
        _ => inner,
    }
}

/// loose = chain ('?' chain ':' chain)?
fn loose<'a>(input: &mut Input<'a, '_>) -> Parsed<Unparenthesised<'a>> {
    let first = chain(input);
    if first.is_ok() && input.eat("?") {
        return choice(input, first?);
    }
    first
}

/// chain = operand (operator operand)*
#[inline(always)]
fn chain<'a>(input: &mut Input<'a, '_>) -> Parsed<Unparenthesised<'a>> {
    let chain = parse::climb::<Grammar>(input, 0);
    if chain.is_ok() && (input.at("&&") || input.at("||")) {
        let (span, doubled) = (input.next().span, input.text());
        let (error, single) =
            (Diagnostic::error(span, format!("Little has no `{doubled}`")), &doubled[1..]);
        let help = format!("write `{single}`, which evaluates both sides");
        return Err(input.fail(error.help(help).fix(span, single)));
    }
    chain
}

/// What follows a condition and its `?`.
fn choice<'a>(
    input: &mut Input<'a, '_>,
    first: Unparenthesised<'a>,
) -> Parsed<Unparenthesised<'a>> {
    let result = |input: &mut Input<'a, '_>| {
        let result = chain(input)?;
        if input.at("?") {
            let error =
                Diagnostic::error(input.next().span, "each `? :` needs its own parentheses");
            return Err(input.fail(error.help("nest them, as in `(a ? 1 : (b ? 2 : 3))`")));
        }
        Ok(result)
    };
    let (second, _, third) = (result, expect(":"), result).parse_next(input)?;
    let span = first.span().to(third.span());
    Ok(match [first, second, third] {
        [
            Unparenthesised::Complete(a),
            Unparenthesised::Complete(b),
            Unparenthesised::Complete(c),
        ] => Unparenthesised::operation(ExpressionKind::Choice([a, b, c].into()), span),
        parts => {
            let mut pieces = vec![Piece::Added("(")];
            for (part, after) in parts.into_iter().zip([" ? ", " : ", ")"]) {
                pieces.extend(part.pieces().into_iter().chain([Piece::Added(after)]));
            }
            Unparenthesised::LacksMore(span, pieces)
        }
    })
}

struct Grammar;

impl<'a> Operators<'a> for Grammar {
    type Operator = Operator;
    type Expression = Unparenthesised<'a>;

    fn operator(text: &str) -> Option<(Operator, u8)> {
        Operator::spelled(text)
    }

    /// operand = ('-' | '!')* primary
    fn operand(input: &mut Input<'a, '_>) -> Parsed<Unparenthesised<'a>> {
        if !at_prefix(input) {
            return primary(input).map(Unparenthesised::Complete);
        }
        let mut prefixes = Vec::new();
        while at_prefix(input) {
            prefixes.push(input.bump().span);
        }
        let primary = primary(input)?;
        let span = prefixes[0].to(primary.span);
        Ok(match prefixes[..] {
            [prefix] if input.file().slice(prefix) == "-" => {
                Unparenthesised::operation(ExpressionKind::Negate(primary.into()), span)
            }
            [_] => Unparenthesised::operation(ExpressionKind::Not(primary.into()), span),
            _ => {
                let opened =
                    prefixes.iter().flat_map(|&prefix| [Piece::Added("("), Piece::Written(prefix)]);
                let closed = prefixes.iter().map(|_| Piece::Added(")"));
                Unparenthesised::LacksMore(
                    span,
                    opened.chain([Piece::Written(primary.span)]).chain(closed).collect(),
                )
            }
        })
    }

    #[inline]
    fn pair(
        first: Unparenthesised<'a>,
        link: Link<Operator, Unparenthesised<'a>>,
    ) -> Unparenthesised<'a> {
        match (first, link) {
            (
                Unparenthesised::Complete(left),
                Link { operator, span, operand: Unparenthesised::Complete(right) },
            ) => {
                let whole = left.span.to(right.span);
                Unparenthesised::operation(
                    ExpressionKind::Binary(operator, span, [left, right].into()),
                    whole,
                )
            }
            (first, link) => Self::chain(first, vec![link]),
        }
    }

    fn chain(
        first: Unparenthesised<'a>,
        links: Vec<Link<Operator, Unparenthesised<'a>>>,
    ) -> Unparenthesised<'a> {
        let span = links.iter().fold(first.span(), |span, link| span.to(link.operand.span()));
        let mut pieces: Vec<Piece> = links.iter().map(|_| Piece::Added("(")).collect();
        pieces.extend(first.pieces());
        for link in links {
            pieces.extend([" ", link.operator.spelling(), " "].map(Piece::Added));
            pieces.extend(link.operand.pieces().into_iter().chain([Piece::Added(")")]));
        }
        Unparenthesised::LacksMore(span, pieces)
    }
}

fn at_prefix(input: &Input) -> bool {
    input.at("!") || input.at("-") && !at_negative_number(input)
}

fn at_negative_number(input: &Input) -> bool {
    let (minus, digits) = (input.next(), input.ahead(1));
    input.at("-") && digits.kind == Kind::Number && minus.span.touches(digits.span)
}

/// primary = 'true' | 'false' | integer | 'sizeof' '(' name ')' | 'input' '(' ')'
///         | name | name '[' expression ']' | name '(' arguments ')' | '(' operation ')'
fn primary<'a>(input: &mut Input<'a, '_>) -> Parsed<Expression<'a>> {
    let start = input.next().span;
    let kind = match input.next().kind {
        Kind::Word => {
            let name = name("a name").parse_next(input)?;
            match input.text() {
                "(" => ExpressionKind::Call(name, parenthesised_list(input, expression)?),
                "[" => {
                    ExpressionKind::Element(name, bracketed(input, ["[", "]"], expression)?.into())
                }
                _ => ExpressionKind::Variable(name),
            }
        }
        _ if input.at("(") => match bracketed(input, PARENTHESES, enclosed)? {
            Unparenthesised::Complete(inner) | Unparenthesised::LacksOne(inner) => inner.kind,
            bare => {
                missing_parentheses(input, start.to(input.previous()), bare.repaired(input.file()))
                    .kind
            }
        },
        kind if kind == Kind::Number || at_negative_number(input) => integer(input)?,
        _ if input.eat("true") => ExpressionKind::Bool(true),
        _ if input.eat("false") => ExpressionKind::Bool(false),
        _ if input.eat("input") => {
            (expect("("), expect(")")).map(|_| ExpressionKind::Input).parse_next(input)?
        }
        _ if input.eat("sizeof") => {
            let array = bracketed(input, PARENTHESES, |input| {
                name("the name of an array").parse_next(input)
            })?;
            ExpressionKind::SizeOf(array)
        }
        kind => {
            if let Some(error) = parse::foreign_operator(input, "x := (x + 1)") {
                return Err(input.fail(error));
            }
            let error = input.expected("an expression");
            return Err(input.fail(match kind {
                Kind::String => error.help("a string can only be an item of `print` or `abort`"),
                Kind::LineBreak => error.help(CONTINUATION),
                _ => error,
            }));
        }
    };
    Ok(Expression { kind, span: start.to(input.previous()) })
}

/// Whether a literal is too large depends on `--int`, so that is left to the checker.
fn integer<'a>(input: &mut Input<'a, '_>) -> Parsed<ExpressionKind<'a>> {
    let (sign, digits) =
        if input.at("-") { ("-", input.text_ahead(1)) } else { ("", input.text()) };
    let is_huge = digits.len() >= i64::MAX.ilog10() as usize
        && digits.bytes().all(|byte| byte.is_ascii_digit())
        && format!("{sign}{digits}").parse::<i64>().is_err();
    if !is_huge {
        return parse::integer(input).map(ExpressionKind::Int);
    }
    let literal = format!("{sign}{digits}");
    input.eat("-");
    input.bump();
    Ok(ExpressionKind::HugeInt(literal))
}
