//! What names mean. A local hides a member of the contract, which hides a declaration of the top level,
//! which hides a built-in.

use ct_source::parse::Name;
use ct_source::symbols::{Reach, SymbolId, SymbolKind};
use ct_source::text::code;
use ct_source::{Diagnostic, Span};
use index_vec::IndexVec;
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::Checker;
use super::builtin::{FUNCTIONS, NAMESPACES};
use super::constant::ConstantId;
use super::effects::Action;
use crate::program::{ErrorId, EventId, FieldId, FunctionId, Local, LocalId};
use crate::solidity;
use crate::types::{ContractId, Type};

pub(super) type Names<'a> = IndexMap<&'a str, Entry, FxBuildHasher>;

/// A declaration of the top level or of a contract.
#[derive(Clone)]
pub(super) struct Entry {
    pub meaning: Meaning,
    pub symbol: SymbolId,
    /// What answers a call from outside: a public function itself, or a getter.
    pub public: Option<FunctionId>,
}

#[derive(Clone, PartialEq)]
pub(super) enum Meaning {
    /// A contract, a struct or an enum.
    Type(Type),
    Function(FunctionId),
    Constant(ConstantId),
    Field(FieldId),
    Event(EventId),
    Error(ErrorId),
}

/// The state of checking one function, or one constant.
#[derive(Default)]
pub(super) struct Body<'a> {
    pub function: Option<FunctionId>,
    pub contract: Option<ContractId>,
    pub symbol: Option<SymbolId>,
    pub locals: IndexVec<LocalId, Local>,
    pub declarations: IndexVec<LocalId, LocalDeclaration>,
    /// The locals in scope, the latest last.
    pub scope: IndexMap<&'a str, LocalId, FxBuildHasher>,
    /// For each loop around the present statement, whether a `break` leaves it.
    pub loops: Vec<bool>,
    pub callees: Vec<FunctionId>,
    pub events: Vec<EventId>,
    pub errors: Vec<ErrorId>,
    /// What the present block has done so far.
    pub actions: Vec<Action>,
    /// How many things so far may change state, other than calls within the program.
    pub change_count: usize,
}

#[derive(Clone, Copy)]
pub(super) struct LocalDeclaration {
    pub kind: LocalKind,
    pub symbol: SymbolId,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum LocalKind {
    Var,
    Let,
    Parameter,
    LoopVariable,
    /// A `ref` to a place in this field, which is this many steps into it.
    Reference {
        field: FieldId,
        depth: usize,
    },
}

impl<'a> Checker<'a> {
    /// The member of the present contract, or else the declaration of the top level, with this name.
    pub fn entry(&self, name: &str) -> Option<&Entry> {
        let member = self.body.contract.and_then(|id| self.contracts[id].names.get(name));
        member.or_else(|| self.globals.get(name))
    }

    /// Declares a local that lasts until `end`. Gives `None` for `_`.
    pub fn declare_local(
        &mut self,
        name: Name<'a>,
        ty: Type,
        kind: LocalKind,
        end: Span,
    ) -> Option<LocalId> {
        if name.text == "_" && kind != LocalKind::Parameter && kind != LocalKind::LoopVariable {
            return None;
        }
        let (word, symbol_kind) = match kind {
            LocalKind::Var => ("var ", SymbolKind::Variable),
            LocalKind::Let | LocalKind::LoopVariable => ("let ", SymbolKind::Variable),
            LocalKind::Reference { .. } => ("ref ", SymbolKind::Variable),
            LocalKind::Parameter => ("", SymbolKind::Parameter),
        };
        let detail = format!("{word}{}: {}", name.text, self.program.type_name(&ty));
        let symbol = self.symbols.define(name, symbol_kind, name.span, self.body.symbol, detail);
        self.symbols.limit(symbol, Reach::Until(end));
        let local = self.body.locals.push(Local { name: name.text.into(), ty, changed_depth: 0 });
        self.body.declarations.push(LocalDeclaration { kind, symbol });

        if let Some(&first) = self.body.scope.get(name.text) {
            let first = self.symbols[self.body.declarations[first].symbol].span;
            let error = Diagnostic::defined_twice(code(name.text), name.span, first);
            self.report(
                error.help("a local cannot hide another; give one of them a different name"),
            );
        } else if name.text != "_" {
            self.body.scope.insert(name.text, local);
        }
        Some(local)
    }

    /// Runs `check`, and then forgets the locals that it has declared.
    pub fn in_scope<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> T {
        let outside = self.body.scope.len();
        let result = check(self);
        self.body.scope.truncate(outside);
        result
    }

    /// Reports a name that means nothing here. `what` is what it should be.
    pub fn unknown_name<T>(&mut self, name: Name, what: &str) -> Option<T> {
        if self.diagnostics.overflowed() {
            return None;
        }
        let error = Diagnostic::error(name.span, format!("there is no {what} {}", code(name.text)));
        if solidity::has_hint(name.text) {
            return self.fail(solidity::with_hint(error, name.text, name.span));
        }
        if let Some(item) = self.qualified_item(name.text) {
            let help = format!("an item is named with its enum, as in {}", code(&item));
            return self.fail(error.help(help).fix(name.span, item));
        }
        if what == "type" && is_type_of_odd_width(name.text) {
            return self.fail(error.help(
                "an integer has 8 to 256 bits, in steps of 8, and a `bytesN` has 1 to 32 bytes",
            ));
        }
        let mut known: Vec<&str> = self.body.scope.keys().copied().collect();
        if let Some(contract) = self.body.contract {
            known.extend(self.contracts[contract].names.keys());
        }
        known.extend(self.globals.keys());
        known.extend(FUNCTIONS.iter().map(|function| function.name));
        known.extend(NAMESPACES);
        known.extend(["address", "bool", "bytes", "bytes32", "string", "u256", "Dict"]);
        let error = error.suggest(name.text, known);
        self.fail(error)
    }

    /// `Side.Buy` for `Buy`, if an enum has such an item.
    fn qualified_item(&self, item: &str) -> Option<String> {
        let owner =
            self.program.enums.iter().find(|it| it.items.iter().any(|name| name == item))?;
        Some(format!("{}.{item}", owner.name))
    }
}

/// Whether a name that is no type looks like one, as `u7` and `bytes40` do.
fn is_type_of_odd_width(name: &str) -> bool {
    let stem = name.trim_end_matches(|letter: char| letter.is_ascii_digit());
    stem != name && matches!(stem, "u" | "i" | "bytes")
}
