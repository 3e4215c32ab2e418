//! Building blocks for winnow parsers over [`Token`]s.
//!
//! A parser that fails with `Backtrack` has found that its rule does not start here and has said
//! nothing. One that fails with `Cut` has reported an error; some caller then recovers, so that
//! parsing always gives a tree, plus errors.

use ruint::aliases::U256;
use winnow::combinator::opt;
use winnow::error::{EmptyError, ErrMode};
use winnow::prelude::*;
use winnow::stream::{Stateful, TokenSlice};

use crate::lex::{self, Kind, Lexicon, Token};
use crate::text::code;
use crate::{Diagnostic, Diagnostics, SourceFile, Span, limits};

pub type Input<'a, 'b> = Stateful<TokenSlice<'b, Token>, Context<'a, 'b>>;
pub type Failure = ErrMode<EmptyError>;
pub type Parsed<T> = Result<T, Failure>;

/// The failure of a parser that has reported its error.
pub const REPORTED: Failure = ErrMode::Cut(EmptyError);

#[derive(Debug)]
pub struct Context<'a: 'b, 'b> {
    file: &'a SourceFile,
    lexicon: &'b Lexicon,
    diagnostics: &'b mut Diagnostics,
    /// The final token, which stays next for ever.
    last: Token,
    depth: usize,
    /// The token that the latest error was found at. One error a token is enough.
    blamed: Option<Token>,
    /// Whether an error has left the parser and the author pairing braces differently.
    braces_in_doubt: bool,
}

/// A name as written.
#[derive(Clone, Copy, Debug)]
pub struct Name<'a> {
    pub text: &'a str,
    pub span: Span,
}

/// The parser's input over tokens that end with a line break or [`Kind::End`].
#[inline]
pub fn input<'a, 'b>(
    tokens: &'b [Token],
    file: &'a SourceFile,
    lexicon: &'b Lexicon,
    diagnostics: &'b mut Diagnostics,
) -> Input<'a, 'b> {
    let (&last, tokens) = tokens.split_last().expect("the lexer ends every run of tokens");
    let state = Context {
        file,
        lexicon,
        diagnostics,
        last,
        depth: 0,
        blamed: None,
        braces_in_doubt: false,
    };
    Stateful { input: TokenSlice::new(tokens), state }
}

/// Looking at tokens and reporting errors.
pub trait Cursor<'a> {
    fn file(&self) -> &'a SourceFile;

    /// The token `distance` places after the next one.
    fn ahead(&self, distance: usize) -> Token;

    /// The span of the token taken last.
    fn previous(&self) -> Span;

    /// Takes the next token.
    fn bump(&mut self) -> Token;

    /// Adds a diagnostic, whatever was reported before.
    fn report(&mut self, diagnostic: Diagnostic);

    /// Like [`Diagnostics::push_with`].
    fn report_with(&mut self, error: impl FnOnce() -> Diagnostic);

    /// Reports that parsing cannot go on at the next token, unless that has been said already.
    fn fail(&mut self, error: Diagnostic) -> Failure;

    #[inline]
    fn next(&self) -> Token {
        self.ahead(0)
    }

    #[inline]
    fn text_ahead(&self, distance: usize) -> &'a str {
        self.file().slice(self.ahead(distance).span)
    }

    /// The next token as written. A string has its quotes, so it never passes for a keyword.
    #[inline]
    fn text(&self) -> &'a str {
        self.text_ahead(0)
    }

    // Inlined, this compares with a constant.
    #[inline(always)]
    fn at(&self, text: &str) -> bool {
        self.file().bytes(self.next().span) == text.as_bytes()
    }

    fn at_end(&self) -> bool {
        self.next().kind == Kind::End
    }

    /// Whether the next token is on a later line than the one taken last.
    fn at_new_line(&self) -> bool {
        self.file().line_number(self.previous()) < self.file().line_number(self.next().span)
    }

    /// Takes the next token if it is `text`.
    #[inline(always)]
    fn eat(&mut self, text: &str) -> bool {
        let found = self.at(text);
        if found {
            self.bump();
        }
        found
    }

    /// The error "expected …, found …" for the next token.
    fn expected(&self, what: &str) -> Diagnostic {
        let Token { kind, span } = self.next();
        let (found, span) = match kind {
            Kind::End => ("the end of the file".into(), span),
            Kind::LineBreak => ("the end of the line".into(), self.previous().after()),
            Kind::String => ("a string".into(), span),
            Kind::Keyword => (format!("the keyword {}", code(self.text())), span),
            _ => (code(self.text()), span),
        };
        Diagnostic::error(span, format!("expected {what}, found {found}"))
    }

    /// Reports [`Self::expected`].
    fn unexpected(&mut self, what: &str) -> Failure {
        self.fail(self.expected(what))
    }
}

impl<'a> Cursor<'a> for Input<'a, '_> {
    #[inline]
    fn file(&self) -> &'a SourceFile {
        self.state.file
    }

    #[inline]
    fn ahead(&self, distance: usize) -> Token {
        self.input.get(distance).copied().unwrap_or(self.state.last)
    }

    #[inline]
    fn previous(&self) -> Span {
        self.input.previous_tokens().next().map_or(self.next().span.before(), |token| token.span)
    }

    #[inline]
    fn bump(&mut self) -> Token {
        self.next_token().copied().unwrap_or(self.state.last)
    }

    fn report(&mut self, diagnostic: Diagnostic) {
        self.state.diagnostics.push(diagnostic);
    }

    fn report_with(&mut self, error: impl FnOnce() -> Diagnostic) {
        self.state.diagnostics.push_with(error);
    }

    fn fail(&mut self, error: Diagnostic) -> Failure {
        let next = self.next();
        if next.kind != Kind::Invalid && self.state.blamed.replace(next) != Some(next) {
            self.report(error);
        }
        REPORTED
    }
}

/// The token `text`, if it is next.
#[inline]
pub fn token<'a: 'b, 'b>(text: &'static str) -> impl Parser<Input<'a, 'b>, Span, Failure> {
    move |input: &mut Input| {
        if input.at(text) { Ok(input.bump().span) } else { Err(ErrMode::Backtrack(EmptyError)) }
    }
}

/// The token `text`, which must be next.
#[inline]
pub fn expect<'a: 'b, 'b>(text: &'static str) -> impl Parser<Input<'a, 'b>, Span, Failure> {
    move |input: &mut Input| {
        if input.at(text) { Ok(input.bump().span) } else { Err(input.unexpected(&code(text))) }
    }
}

/// A token of one kind, which must be next; `what` names it in the error.
#[inline]
pub fn expect_kind<'a: 'b, 'b>(
    kind: Kind,
    what: &'static str,
) -> impl Parser<Input<'a, 'b>, Name<'a>, Failure> {
    #[inline(always)]
    move |input: &mut Input<'a, 'b>| {
        if input.next().kind != kind {
            return Err(wrong_kind(input, kind, what));
        }
        let span = input.bump().span;
        Ok(Name { text: input.file().slice(span), span })
    }
}

fn wrong_kind(input: &mut Input, wanted: Kind, what: &str) -> Failure {
    if (input.next().kind, wanted) == (Kind::Keyword, Kind::Word) {
        return input.fail(input.expected(what).help("a keyword cannot be used as a name"));
    }
    input.unexpected(what)
}

/// A word that is no keyword.
#[inline]
pub fn name<'a: 'b, 'b>(what: &'static str) -> impl Parser<Input<'a, 'b>, Name<'a>, Failure> {
    expect_kind(Kind::Word, what)
}

/// A string literal, with its escapes replaced.
pub fn string(input: &mut Input) -> Parsed<String> {
    let span = expect_kind(Kind::String, "a string").parse_next(input)?.span;
    let Context { file, lexicon, diagnostics, .. } = &mut input.state;
    Ok(lex::string_value(span, file, lexicon, diagnostics))
}

/// A name written either as a word or as a string.
pub fn bare_or_quoted(input: &mut Input, what: &'static str) -> Parsed<(String, Span)> {
    let Token { kind, span } = input.next();
    let text = match kind {
        Kind::String => string(input)?,
        _ => name(what).parse_next(input)?.text.into(),
    };
    Ok((text, span))
}

/// An integer type that literals are read into.
pub trait Integer: TryFrom<i128> + std::fmt::Display + Default {
    const RANGE: (Self, Self);
}

macro_rules! integers {
    ($($type:ty),*) => { $(impl Integer for $type { const RANGE: (Self, Self) = (Self::MIN, Self::MAX); })* };
}
integers!(u8, u16, u32, i32, i64);

/// integer = '-'? digit+
///
/// A bad or over-large number is reported and read as 0, since the parse can go on.
pub fn integer<T: Integer>(input: &mut Input) -> Parsed<T> {
    let minus = opt(token("-")).parse_next(input)?;
    let digits = expect_kind(Kind::Number, "a number").parse_next(input)?;
    let span = minus.unwrap_or(digits.span).to(digits.span);
    let magnitude = digits.text.parse::<i128>().ok();
    let value = magnitude.map(|magnitude| if minus.is_some() { -magnitude } else { magnitude });
    Ok(value.and_then(|value| T::try_from(value).ok()).unwrap_or_else(|| {
        let (written, (least, most)) = (code(input.file().slice(span)), T::RANGE);
        input.report(if digits.text.bytes().all(|byte| byte.is_ascii_digit()) {
            Diagnostic::error(span, format!("{written} is out of range"))
                .help(format!("a number here goes from {least} to {most}"))
        } else if digits.text.contains('.') {
            Diagnostic::error(span, format!("{written} is not an integer"))
                .help("a number here has no fraction")
        } else {
            Diagnostic::error(span, format!("{written} is not a number"))
                .help("numbers are written in decimal digits, and names start with a letter")
        });
        T::default()
    }))
}

/// word = digit+ | '0x' hex+, of up to 256 bits
///
/// A bad or over-large number is reported and read as 0, since the parse can go on.
pub fn word(input: &mut Input) -> Parsed<U256> {
    let Name { text, span } = expect_kind(Kind::Number, "a number").parse_next(input)?;
    Ok(word_value(text).unwrap_or_else(|why| {
        input.report(Diagnostic::error(span, format!("{} {why}", code(text))));
        U256::ZERO
    }))
}

/// The value of a number in decimal or hex, or what is wrong with it.
pub fn word_value(text: &str) -> Result<U256, &'static str> {
    let hex = text.strip_prefix("0x").or(text.strip_prefix("0X"));
    let (digits, radix) = hex.map_or((text, 10), |digits| (digits, 16));
    if digits.is_empty() || !digits.chars().all(|digit| digit.is_digit(radix)) {
        return Err("is not a number in decimal or hex");
    }
    U256::from_str_radix(digits, radix.into()).map_err(|_| "does not fit in 256 bits")
}

/// Runs `parser` one level deeper. Past [`limits::NESTING`] the rest of the input is given up.
#[inline]
pub fn nested<'a, 'b, T>(
    input: &mut Input<'a, 'b>,
    parser: impl FnOnce(&mut Input<'a, 'b>) -> Parsed<T>,
) -> Parsed<T> {
    check_depth(input)?;
    input.state.depth += 1;
    let result = parser(input);
    input.state.depth -= 1;
    result
}

#[inline]
fn check_depth(input: &mut Input) -> Parsed<()> {
    if input.state.depth < limits::NESTING { Ok(()) } else { Err(too_deep(input)) }
}

fn too_deep(input: &mut Input) -> Failure {
    let message = format!("this is nested more than {} levels deep", limits::NESTING);
    let help = "make it flatter, as by moving an inner part out and giving it a name";
    input.report(Diagnostic::error(input.next().span, message).help(help));
    input.finish();
    input.state.blamed = Some(input.next());
    REPORTED
}

/// `open`, what `parser` takes, and `close`, as one level of nesting.
#[inline(always)]
pub fn bracketed<'a, 'b, T>(
    input: &mut Input<'a, 'b>,
    [open, close]: [&'static str; 2],
    parser: impl FnOnce(&mut Input<'a, 'b>) -> Parsed<T>,
) -> Parsed<T> {
    check_depth(input)?;
    let opening = expect(open).parse_next(input)?;
    let inner = nested(input, parser)?;
    if input.eat(close) { Ok(inner) } else { Err(unclosed(input, opening, close)) }
}

/// Reports that `close` is missing for the bracket at `opening`.
pub fn unclosed(input: &mut Input, opening: Span, close: &str) -> Failure {
    input.fail(input.expected(&code(close)).related(opening, "to close this"))
}

/// Reports an error that a missing or surplus brace would explain. Later braces pair up wrongly
/// too, so only the first such error of a file is shown.
pub fn misplaced(input: &mut Input, error: Diagnostic) -> Failure {
    let was_in_doubt = std::mem::replace(&mut input.state.braces_in_doubt, true);
    if was_in_doubt { REPORTED } else { input.fail(error) }
}

/// The error for a missing operand, if the symbols there spell an operator of other languages.
/// `increment` shows how this language adds to a variable.
pub fn foreign_operator(input: &Input, increment: &str) -> Option<Diagnostic> {
    let mut taken = input.input.previous_tokens().map(|token| token.span);
    let (previous, next) = (taken.next()?, input.next().span);
    let pairs = [(previous, next), (taken.next()?, previous), (next, input.ahead(1).span)];
    pairs.into_iter().filter(|(left, right)| left.touches(*right)).find_map(|(left, right)| {
        let (span, written) = (left.to(right), input.file().slice(left.to(right)));
        let error = Diagnostic::error(span, format!("there is no operator {}", code(written)));
        match written {
            "++" | "--" | "+=" | "-=" | "*=" | "/=" | "%=" => {
                Some(error.help(format!("write the assignment in full, as in `{increment}`")))
            }
            "**" | "<<" | ">>" | "<>" | "===" | "!==" => Some(error),
            _ => None,
        }
    })
}

/// list = '(' (item (',' item)*)? ')'
pub fn parenthesised_list<'a, 'b, T>(
    input: &mut Input<'a, 'b>,
    mut item: impl Parser<Input<'a, 'b>, T, Failure>,
) -> Parsed<Vec<T>> {
    bracketed(input, ["(", ")"], |input| {
        if input.at(")") {
            return Ok(Vec::new());
        }
        winnow::combinator::separated(1.., item.by_ref(), token(",")).parse_next(input)
    })
}

/// Skips what is left of a broken construct: up to a token outside braces that `stops`, or the
/// `}` of the enclosing block.
pub fn skip_until<'a, 'b>(input: &mut Input<'a, 'b>, stops: impl Fn(&Input<'a, 'b>) -> bool) {
    let mut depth = 0_usize;
    while !input.input.is_empty() && (depth > 0 || !(stops(input) || input.at("}"))) {
        match input.text() {
            "{" => depth += 1,
            "}" => depth -= 1,
            _ => {}
        }
        input.state.braces_in_doubt |= hides_brace(input);
        input.bump();
    }
    input.state.braces_in_doubt |= hides_brace(input);
    // Whatever is left open at the end of the file follows from the error just reported.
    if input.at_end() {
        input.state.blamed = Some(input.next());
    }
}

/// Whether an unclosed string at the next token, or a comment before it, has swallowed a brace.
fn hides_brace(input: &Input) -> bool {
    let Token { kind, span } = input.next();
    matches!(kind, Kind::Invalid | Kind::LineBreak)
        && input.file().slice(input.previous().after().to(span)).contains(['{', '}'])
}

/// The error for assembly that lacks its last line, as when the tool that wrote it failed.
pub fn cut_short(end: Span) -> Diagnostic {
    Diagnostic::error(end, "the assembly stops before its `.end`")
        .help("it may have been cut short; if it is whole, add `.end` as its last line")
}

/// Skips line breaks.
#[inline]
pub fn blank_lines(input: &mut Input) {
    while !input.input.is_empty() && input.next().kind == Kind::LineBreak {
        input.bump();
    }
}

#[inline]
pub fn at_end_of_line(input: &Input) -> bool {
    matches!(input.next().kind, Kind::LineBreak | Kind::End)
}

/// Skips what is left of this line, and the blank lines after it.
pub fn skip_line(input: &mut Input) {
    while !at_end_of_line(input) {
        input.bump();
    }
    blank_lines(input);
}

/// Checks that the line ends here.
#[inline]
pub fn end_of_line(input: &mut Input) -> Parsed<()> {
    if at_end_of_line(input) { Ok(()) } else { Err(input.unexpected("the end of the line")) }
}

/// The left-associative binary operators of a language, and how to build its expressions.
pub trait Operators<'a> {
    type Operator;
    type Expression;

    /// The operator that a token is, and its precedence: higher binds tighter.
    fn operator(text: &str) -> Option<(Self::Operator, u8)>;

    fn operand(input: &mut Input<'a, '_>) -> Parsed<Self::Expression>;

    fn chain(
        first: Self::Expression,
        links: Vec<Link<Self::Operator, Self::Expression>>,
    ) -> Self::Expression;

    /// A chain of one link, which a language may be able to build without a list.
    fn pair(
        first: Self::Expression,
        link: Link<Self::Operator, Self::Expression>,
    ) -> Self::Expression {
        Self::chain(first, vec![link])
    }
}

/// One step of a chain: an operator applied to the result so far and to `operand`.
#[derive(Debug)]
pub struct Link<Operator, Expression> {
    pub operator: Operator,
    pub span: Span,
    pub operand: Expression,
}

/// Precedence climbing over operators that bind at least as tightly as `least`. The result is a
/// flat chain rather than a left-leaning tree, so its depth does not grow with its length.
#[inline(always)]
pub fn climb<'a, O: Operators<'a>>(input: &mut Input<'a, '_>, least: u8) -> Parsed<O::Expression> {
    let first = O::operand(input);
    if first.is_ok() && operator::<O>(input, least).is_some() {
        return links::<O>(input, first?, least);
    }
    first
}

/// The operator that is next, if it binds tightly enough.
#[inline(always)]
fn operator<'a, O: Operators<'a>>(input: &Input<'a, '_>, least: u8) -> Option<(O::Operator, u8)> {
    O::operator(input.text()).filter(|&(_, precedence)| precedence >= least)
}

/// The rest of a chain.
fn links<'a, O: Operators<'a>>(
    input: &mut Input<'a, '_>,
    first: O::Expression,
    least: u8,
) -> Parsed<O::Expression> {
    let (mut links, mut next) = (Vec::new(), operator::<O>(input, least));
    while let Some((found, precedence)) = next {
        let span = input.bump().span;
        let link = Link { operator: found, span, operand: climb::<O>(input, precedence + 1)? };
        next = operator::<O>(input, least);
        if next.is_none() && links.is_empty() {
            return Ok(O::pair(first, link));
        }
        links.push(link);
    }
    Ok(O::chain(first, links))
}
