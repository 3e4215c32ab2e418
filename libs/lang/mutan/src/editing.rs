//! What an editor is told of Mutan.

use ct_evm::asm::InlineBlock;
use ct_source::editing::{BuiltIn, Editing, Expected, Gap};
use ct_source::lex::{Kind, Token};
use ct_source::symbols::SymbolKind;
use ct_source::text::count;
use ct_source::{Diagnostics, SourceFile};

use crate::ast::Type;
use crate::builtins::{FUNCTIONS, MEMBERS, Meaning, OBJECTS};
use crate::parse::tokens::{self, ASM_BRACKETS, LEXICON};

pub const EDITING: Editing =
    Editing { tokens, built_ins, expected, calls: |gap| gap.plain_calls(), special_functions: &[] };

/// The words that act as keywords in some places, and are names elsewhere.
const UNRESERVED: [&str; 4] = ["func", "const", "compile", "lambda"];

fn tokens(file: &SourceFile) -> Vec<Token> {
    let lexed = tokens::read(file, &mut Diagnostics::default());
    let mut tokens = Vec::new();
    for (position, &token) in lexed.tokens.iter().enumerate() {
        if let Some(block) = lexed.asm_blocks.get(&token.span) {
            let start = file.range(token.span).start;
            tokens.push(Token { kind: Kind::Symbol, span: file.span(start..start + 1) });
            tokens.extend(block.tokens());
        } else if acts_as_keyword(file, &lexed.tokens, position) {
            tokens.push(Token { kind: Kind::Keyword, ..token });
        } else {
            tokens.push(token);
        }
    }
    tokens
}

fn acts_as_keyword(file: &SourceFile, tokens: &[Token], position: usize) -> bool {
    let Some(next) = tokens.get(position + 1) else { return false };
    let previous = tokens[..position].last().map_or("", |token| file.slice(token.span));
    match (file.slice(tokens[position].span), file.slice(next.span)) {
        ("func" | "const", _) => next.kind == Kind::Word,
        ("compile" | "lambda", "{") => matches!(previous, "return" | "exit" | ","),
        (word, ".") => OBJECTS.contains(&word),
        _ => false,
    }
}

fn built_ins() -> Vec<BuiltIn> {
    let mut all = Vec::new();
    for Type { name, bits } in Type::ALL {
        let about = format!("An unsigned integer of {}.", count(bits, "bit"));
        all.push(BuiltIn::new(name, SymbolKind::Type, name, &about));
    }
    for member in MEMBERS {
        let about = match member.meaning {
            Meaning::ContextValue(fact) => fact.about,
            Meaning::Storage => "A word that lasts between calls.",
            Meaning::Data if member.is_data_load() => {
                "A word of the call data. Those past its end are 0."
            }
            Meaning::Data => {
                "A word of the call data. Those past its end are 0. \
                 Without an index, the size of the data in bytes."
            }
        };
        let usage = member.usage();
        let kind = if usage.ends_with(')') { SymbolKind::Function } else { SymbolKind::Variable };
        all.push(BuiltIn::new(&member.path(), kind, &usage, about));
    }
    for function in FUNCTIONS {
        all.push(BuiltIn::new(
            function.name,
            SymbolKind::Function,
            &function.usage(),
            function.about,
        ));
    }
    let about = "Ends the run, even from a function. `exit()` gives no output.";
    all.push(BuiltIn::new("exit", SymbolKind::Function, "exit output", about));
    all
}

fn expected(gap: Gap) -> Expected {
    if is_in_assembly(gap) {
        return Expected::Keyword(InlineBlock::mnemonics().collect());
    }
    gap.name_or_member(&[LEXICON.keywords, &UNRESERVED].concat())
}

/// Whether the bracket that follows the last `asm` is still open.
fn is_in_assembly(Gap { file, before, .. }: Gap) -> bool {
    let Some(keyword) = before.iter().rposition(|token| file.slice(token.span) == "asm") else {
        return false;
    };
    let mut depth = 0;
    for token in &before[keyword + 1..] {
        match file.slice(token.span) {
            text if text.starts_with(ASM_BRACKETS) => depth += 1,
            ")" | "}" => depth -= 1,
            _ => {}
        }
        if depth <= 0 {
            return false;
        }
    }
    depth > 0
}
