//! What an editor is told of Mutan.

use ct_evm::asm::InlineBlock;
use ct_source::editing::{BuiltIn, Editing, Expected, Gap};
use ct_source::lex::Token;
use ct_source::symbols::SymbolKind::{self, Function, Variable};
use ct_source::text::count;
use ct_source::{Diagnostics, SourceFile};

use crate::ast::{Method, Type};
use crate::parse::tokens::{self, LEXICON};

pub const EDITING: Editing = Editing { tokens, built_ins, expected };

/// All but the types and the [`Method`]s.
#[rustfmt::skip]
const BUILT_INS: [(&str, SymbolKind, &str, &str); 8] = [
    ("this.store",    Variable, "this.store[key]",                          "A word that lasts between calls."),
    ("this.data",     Variable, "this.data[index]",                         "A word of the call data. Those past its end are 0."),
    ("this.dataLoad", Function, "this.dataLoad(index)",                     "A word of the call data. Those past its end are 0."),
    ("call",          Function, "call(address, value, gas, input, output)", "Calls a contract. Gives 1, or 0 if that failed."),
    ("transact",      Function, "transact(address, value, data)",           "Calls a contract with all gas. Gives 1, or 0 if that failed."),
    ("create",        Function, "create(value, script)",                    "Runs creation code. Gives the new address, or 0 if that failed."),
    ("exit",          Function, "exit()",                                   "Ends the run with no output."),
    ("sizeof",        Function, "sizeof(variable)",                         "The size in bytes, at 32 for each element."),
];

fn tokens(file: &SourceFile) -> Vec<Token> {
    let (outer, blocks) = tokens::read(file, &mut Diagnostics::default());
    let with_block = |token: Token| {
        [token].into_iter().chain(blocks.get(&token.span).into_iter().flat_map(InlineBlock::tokens))
    };
    outer.into_iter().flat_map(with_block).collect()
}

fn built_ins() -> Vec<BuiltIn> {
    let types = Type::ALL.map(|Type { name, bits }| {
        let about = format!("An unsigned integer of {}.", count(bits, "bit"));
        BuiltIn::new(name, SymbolKind::Type, name, &about)
    });
    let methods = Method::ALL.map(|Method { name, about, .. }| {
        BuiltIn::new(&format!("this.{name}"), Function, &format!("this.{name}()"), about)
    });
    let others = BUILT_INS.map(|row| BuiltIn::new(row.0, row.1, row.2, row.3));
    types.into_iter().chain(methods).chain(others).collect()
}

fn expected(gap: Gap) -> Expected {
    match is_in_assembly(gap) {
        true => Expected::Keyword(InlineBlock::mnemonics().collect()),
        false => gap.name_or_member(LEXICON.keywords),
    }
}

/// Whether a parenthesis that follows the last `asm` is still open.
fn is_in_assembly(Gap { file, before, .. }: Gap) -> bool {
    let Some(keyword) = before.iter().rposition(|token| file.slice(token.span) == "asm") else {
        return false;
    };
    let mut depth = 0;
    keyword + 1 < before.len()
        && before[keyword + 1..].iter().all(|token| {
            match file.slice(token.span) {
                "(" => depth += 1,
                ")" => depth -= 1,
                _ => {}
            }
            depth > 0
        })
}
