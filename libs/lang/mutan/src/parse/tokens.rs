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
        "^", "<<", "<=", "<", ">>", ">=", ">", "==", "=", "!=", "!", "&&", "&", "||", "|",
    ],
    comments: &["//"],
    line_breaks: LineBreaks::Significant,
    word_punctuation: &[],
    escapes: "nrt\"\\",
};

/// By the span of the `(`, which is the one token that stands for each.
pub(crate) type AsmBlocks<'a> = FxHashMap<Span, InlineBlock<'a>>;

pub(crate) fn read<'a>(
    file: &'a SourceFile,
    diagnostics: &mut Diagnostics,
) -> (Vec<Token>, AsmBlocks<'a>) {
    let mut lexer = Lexer::new(file, &LEXICON);
    let (mut tokens, mut blocks, mut follows_asm) = (Vec::new(), AsmBlocks::default(), false);
    loop {
        let mut token = lexer.token(diagnostics);
        let text = file.slice(token.span);
        if follows_asm && token.kind == Kind::LineBreak {
            continue;
        }
        if follows_asm && text == "(" {
            if let Some(block) = InlineBlock::parse(file, token.span, diagnostics) {
                lexer.seek(file.range(block.span()).end);
                blocks.insert(token.span, block);
            } else {
                lexer.seek(file.text().len());
                token.kind = Kind::Invalid;
            }
        }
        follows_asm = text == "asm";
        tokens.push(token);
        if token.kind == Kind::End {
            return (tokens, blocks);
        }
    }
}
