//! Text to tokens. An `asm` block has other lexical rules, so the assembler reads it.

use ct_evm::asm::InlineBlock;
use ct_source::lex::{Kind, Lexer, Lexicon, LineBreaks, Token};
use ct_source::{Diagnostics, SourceFile, Span};
use rustc_hash::FxHashMap;

pub(crate) const LEXICON: Lexicon = Lexicon {
    keywords: &[
        "this", "if", "else", "return", "exit", "for", "asm", "nil", "transact", "create", "call",
        "true", "false",
    ],
    symbols: &[
        "(", ")", "{", "}", "[", "]", ";", ",", ".", "++", "+", "--", "-", "**", "*", "/", "%",
        "^", "<<", "<=", "<", ">>", ">=", ">", "==", "=", "!=", "!", "&&", "&", "||", "|", ":=",
    ],
    comments: &["//", "#"],
    line_breaks: LineBreaks::Significant,
    word_punctuation: &[],
    escapes: "nrt\"\\",
};

/// A keyword where a statement starts. Elsewhere it starts a comment, like any other `#`.
pub(crate) const DEFINE: &str = "#define";

/// What may open the block after `asm`.
pub(crate) const ASM_BRACKETS: &[char] = &['(', '{'];

const BLANKS: [char; 3] = [' ', '\t', '\x0c'];

#[derive(Default)]
pub(crate) struct Lexed<'a> {
    /// A block of assembly is one symbol, from bracket to bracket.
    pub tokens: Vec<Token>,
    /// By the span of that symbol.
    pub asm_blocks: FxHashMap<Span, InlineBlock<'a>>,
    pub first_hash: Option<Span>,
}

pub(crate) fn read<'a>(file: &'a SourceFile, diagnostics: &mut Diagnostics) -> Lexed<'a> {
    let mut lexer = Lexer::new(file, &LEXICON);
    let mut lexed = Lexed::default();
    loop {
        let last = lexed.tokens.last().map(|token| token.span);
        let previous = last.map_or("\n", |span| file.slice(span));
        let offset = last.map_or(0, |span| file.range(span).end);

        let rest = file.text()[offset..].trim_start_matches(BLANKS);
        let start = file.text().len() - rest.len();
        if rest.starts_with('#') {
            lexed.first_hash.get_or_insert(file.span(start..start + 1));
        }
        let is_definition = rest.strip_prefix(DEFINE).is_some_and(|it| it.starts_with(BLANKS));
        if is_definition && matches!(previous, "\n" | ";" | "{") {
            let end = start + DEFINE.len();
            lexed.tokens.push(Token { kind: Kind::Keyword, span: file.span(start..end) });
            lexer.seek(end);
            continue;
        }

        let token = match previous {
            "asm" => lexed.token_after_asm(file, &mut lexer, diagnostics),
            _ => lexer.token(diagnostics),
        };
        lexed.tokens.push(token);
        if token.kind == Kind::End {
            return lexed;
        }
    }
}

impl<'a> Lexed<'a> {
    /// Skips line breaks, and reads a whole block if one opens there.
    fn token_after_asm(
        &mut self,
        file: &'a SourceFile,
        lexer: &mut Lexer,
        diagnostics: &mut Diagnostics,
    ) -> Token {
        let mut token = lexer.token(diagnostics);
        while token.kind == Kind::LineBreak {
            token = lexer.token(diagnostics);
        }
        if !file.slice(token.span).starts_with(ASM_BRACKETS) {
            return token;
        }
        let Some(block) = InlineBlock::parse(file, token.span, diagnostics) else {
            lexer.seek(file.text().len());
            return Token { kind: Kind::Invalid, span: token.span };
        };
        let span = block.span();
        lexer.seek(file.range(span).end);
        self.asm_blocks.insert(span, block);
        Token { kind: Kind::Symbol, span }
    }
}
