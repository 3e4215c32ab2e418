//! Assembly in brackets within the file of another language. Every diagnostic points into that file.

use ct_source::lex::{Kind, Lexer, Token};
use ct_source::text::count;
use ct_source::{Diagnostic, Diagnostics, SourceFile, Span};

use super::load::Unit;
use super::{expand, parse, stack};
use crate::{Fork, Opcode};

pub struct InlineBlock<'a> {
    file: &'a SourceFile,
    /// `None` after a syntax error.
    unit: Option<Unit>,
    /// With both brackets.
    span: Span,
    code: &'a str,
}

impl<'a> InlineBlock<'a> {
    /// Reads from the `(` or `{` at `opening` to its partner. `None` means that it has none, which has been
    /// reported.
    pub fn parse(
        file: &'a SourceFile,
        opening: Span,
        diagnostics: &mut Diagnostics,
    ) -> Option<Self> {
        let mut found = Diagnostics::default();
        let [opener, closer] = brackets(file, opening);
        let Some(mut tokens) = tokens_after(file, opening, &mut found) else {
            let error = Diagnostic::error(opening, format!("this `{opener}` is never closed"));
            diagnostics.push(
                error.help(format!(
                    "in assembly `;` starts a comment, which may hide the `{closer}`"
                )),
            );
            return None;
        };
        let closing = tokens.last()?.span;
        tokens.push(Token { kind: Kind::End, span: closing.after() });
        let (main, includes) = parse::inline(&tokens, closer, file, &mut found);
        for (span, _) in includes {
            let error = Diagnostic::error(span, "an inline block cannot include a file");
            found.push(error.help("write the file's statements here"));
        }
        let unit = (!found.has_errors()).then(|| Unit::alone(main));
        diagnostics.append(found);
        let code = file.slice(opening.after().to(closing.before()));
        Some(Self { file, unit, span: opening.to(closing), code })
    }

    pub fn span(&self) -> Span {
        self.span
    }

    /// What stands between the brackets.
    pub fn code(&self) -> &'a str {
        self.code
    }

    /// What follows the opening bracket, for an editor. Mnemonics and directives are keywords.
    pub fn tokens(&self) -> impl Iterator<Item = Token> {
        let start = self.file.range(self.span).start;
        let opening = self.file.span(start..start + 1);
        let tokens = tokens_after(self.file, opening, &mut Diagnostics::default());
        tokens.into_iter().flatten().map(|token| match self.file.slice(token.span) {
            word if token.kind == Kind::Word
                && (word.starts_with('.') || parse::is_mnemonic(word)) =>
            {
                Token { kind: Kind::Keyword, ..token }
            }
            _ => token,
        })
    }

    /// The mnemonics that a block may use.
    pub fn mnemonics() -> impl Iterator<Item = &'static str> {
        Opcode::all().map(|(_, info)| info.name.as_str()).chain(["PUSH"])
    }

    /// Assembles the block on its own, from an empty stack, to report what is wrong with it.
    pub fn check(&self, diagnostics: &mut Diagnostics) {
        let mut found = Diagnostics::default();
        if let Some(left @ 1..) = self.values_left(&mut found).filter(|_| !found.has_errors()) {
            let message = format!("this block leaves {} on the stack", count(left, "value"));
            let start = self.file.range(self.span).start;
            let warning = Diagnostic::warning(self.file.span(start..start + 1), message);
            found.push(warning.help("what is left is dropped; store it, or `POP` it"));
        }
        diagnostics.append(found);
    }

    /// The code of a block that passes [`Self::check`], made to leave the stack as it found it.
    pub fn balanced(&self) -> String {
        match self.values_left(&mut Diagnostics::default()) {
            Some(left @ 1..) => format!("{}\n   {}", self.code.trim_end(), " POP".repeat(left)),
            _ => self.code.into(),
        }
    }

    fn values_left(&self, diagnostics: &mut Diagnostics) -> Option<usize> {
        let (unit, text_of) = (self.unit.as_ref()?, |span| self.file.slice(span));
        let laid_out =
            expand::expand(unit, &text_of, self.code.len(), Fork::default(), diagnostics)?.laid_out;
        if laid_out.starts_with_data() {
            diagnostics.push(stack::runs_into_data(self.span.before()));
            return None;
        }
        stack::check_inline(&laid_out, diagnostics)
    }
}

/// The bracket at `opening`, and the one that closes it.
fn brackets(file: &SourceFile, opening: Span) -> [&'static str; 2] {
    if file.slice(opening) == "{" { ["{", "}"] } else { ["(", ")"] }
}

/// The tokens up to and with the bracket that closes `opening`.
fn tokens_after(
    file: &SourceFile,
    opening: Span,
    diagnostics: &mut Diagnostics,
) -> Option<Vec<Token>> {
    let [opener, closer] = brackets(file, opening);
    let mut lexer = Lexer::new(file, &parse::LEXICON);
    lexer.seek(file.range(opening).end);
    let (mut tokens, mut depth) = (Vec::new(), 1_usize);
    while depth > 0 {
        let token = lexer.token(diagnostics);
        match file.slice(token.span) {
            _ if token.kind == Kind::End => return None,
            text if text == opener => depth += 1,
            text if text == closer => depth -= 1,
            _ => {}
        }
        tokens.push(token);
    }
    Some(tokens)
}
