//! The checker: from syntax trees to the [typed program](crate::program), or to errors.
//!
//! Names may be used before they are declared, so it works in phases:
//!
//! 1. [`declare`] gives every declaration its name and its number.
//! 2. [`inherit`] works out each contract's bases, and the names that it gets from them.
//! 3. [`signatures`] resolves the types of structs, fields, events, errors and functions.
//! 4. [`statement`] and [`expression`] check each body. A constant is worked out when it is first needed.
//! 5. [`effects`] infers which functions are views, and [`hazards`] warns of what is probably a mistake.
//!
//! A function that gives `None` has reported an error. A declaration whose type is wrong gets the empty
//! tuple as its type, and its uses then give `None` without a word, so one mistake is one message.

mod builtin;
mod call;
mod coerce;
mod constant;
mod declare;
mod effects;
mod evaluate;
mod expression;
mod getter;
mod hazards;
mod inherit;
mod member;
mod names;
mod offer;
mod operator;
mod signatures;
mod statement;
mod types;

use ct_source::symbols::{SymbolId, SymbolIndex};
use ct_source::text::code;
use ct_source::{Diagnostic, Diagnostics, Span};
use index_vec::IndexVec;
use rustc_hash::FxHashMap;

pub(crate) use self::builtin::{FUNCTIONS, NAMESPACE_MEMBERS};
use self::constant::{Constant, ConstantId};
use self::effects::Trace;
use self::names::{Body, Names};
pub(crate) use self::offer::{built_in_namespaces, built_in_types};
use self::types::StructFacts;
use crate::ast;
use crate::program::{FieldId, FunctionId, Program};
use crate::types::{ContractId, StructId, Type};

/// What the checker has found. The program is whole only if no error was reported.
pub struct Checked {
    pub program: Program,
    pub symbols: SymbolIndex,
    /// For each function that uses the chain itself: the first such use, and what it is.
    pub(crate) chain_uses: FxHashMap<FunctionId, (Span, String)>,
    /// The contracts of the file that is being compiled, as opposed to those that it imports.
    pub(crate) own_contracts: Vec<ContractId>,
    /// Why each contract that cannot be deployed cannot.
    pub(crate) obstacles: FxHashMap<ContractId, String>,
}

/// Checks a file, which is the first, together with those that it imports.
pub fn check<'a>(files: &'a [ast::File<'a>], diagnostics: &mut Diagnostics) -> Checked {
    let mut checker = Checker { diagnostics: std::mem::take(diagnostics), ..Checker::default() };
    let own_contracts = checker.declare_files(files);
    checker.declare_imports(files);
    checker.resolve_inheritance();
    checker.resolve_signatures();
    checker.complete_contracts();
    for id in checker.constants.indices() {
        checker.constant_value(id, checker.constants[id].item.name.span);
    }
    for id in checker.program.functions.indices() {
        checker.check_function(id);
    }
    checker.check_creations();
    checker.infer_mutability();
    if !checker.diagnostics.has_errors() {
        checker.warn_of_hazards();
    }
    let Checker { program, symbols, chain_uses, obstacles, diagnostics: found, .. } = checker;
    *diagnostics = found;
    Checked { program, symbols, chain_uses, own_contracts, obstacles }
}

#[derive(Default)]
struct Checker<'a> {
    program: Program,
    symbols: SymbolIndex,
    diagnostics: Diagnostics,

    globals: Names<'a>,
    contracts: IndexVec<ContractId, ContractSource<'a>>,
    /// The declaration of each function, field and so on. That of a getter is its field or constant.
    functions: IndexVec<FunctionId, Source<'a>>,
    fields: IndexVec<FieldId, Source<'a>>,
    structs: IndexVec<StructId, Source<'a>>,
    events: IndexVec<crate::program::EventId, Source<'a>>,
    errors: IndexVec<crate::program::ErrorId, Source<'a>>,
    constants: IndexVec<ConstantId, Constant<'a>>,
    /// The symbols of the members of a struct or of the items of an enum, by the symbol of the type.
    part_symbols: FxHashMap<Type, Vec<SymbolId>>,
    struct_facts: FxHashMap<StructId, StructFacts>,
    /// Whether the types of all structs and functions are known yet.
    has_signatures: bool,

    /// The function or constant that is being checked.
    body: Body<'a>,
    /// How many expressions are being checked, each within the last.
    depth: usize,
    traces: IndexVec<FunctionId, Trace>,
    chain_uses: FxHashMap<FunctionId, (Span, String)>,
    /// Each `new` of a contract, with the function that it is in.
    creations: Vec<(FunctionId, ContractId, Span)>,
    obstacles: FxHashMap<ContractId, String>,
}

/// Where something is declared.
#[derive(Clone, Copy)]
struct Source<'a> {
    item: &'a ast::Item<'a>,
    owner: Option<ContractId>,
    symbol: SymbolId,
}

struct ContractSource<'a> {
    source: Source<'a>,
    /// Its own members, in order.
    own: Vec<(&'a str, names::Entry)>,
    /// Its own members and those of its bases.
    names: Names<'a>,
}

impl Checker<'_> {
    /// Reports an error, and gives `None`.
    fn fail<T>(&mut self, error: Diagnostic) -> Option<T> {
        self.diagnostics.push(error);
        None
    }

    fn report(&mut self, diagnostic: Diagnostic) {
        self.diagnostics.push(diagnostic);
    }

    /// A type in backquotes, for a message.
    fn quote(&self, ty: &Type) -> String {
        if is_unknown(ty) { "no value".into() } else { code(&self.program.type_name(ty)) }
    }
}

/// Whether this is the type of a declaration that has an error, or of a call without results.
fn is_unknown(ty: &Type) -> bool {
    ty.parts().is_empty()
}

/// Runs `check` on every item, even after one has failed, so that all errors are reported.
fn check_all<T, U>(
    items: impl IntoIterator<Item = T>,
    check: impl FnMut(T) -> Option<U>,
) -> Option<Vec<U>> {
    let results: Vec<Option<U>> = items.into_iter().map(check).collect();
    results.into_iter().collect()
}
