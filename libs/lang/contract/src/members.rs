//! The contracts and functions of a program, and how a call finds its function.

use std::iter::successors;

use ct_source::parse::Name;
use ct_source::symbols::{SymbolId, SymbolIndex, SymbolKind};
use ct_source::text::{code, joined};
use ct_source::{Diagnostic, Diagnostics};
use rustc_hash::FxHashMap;

use crate::ast::{Function, Item};

/// The built-in functions. A function of the program with such a name hides them.
pub(crate) const PRINTS: [&str; 2] = ["print", "println"];

/// A contract, or the top level.
type Scope = Option<SymbolId>;

#[derive(Default)]
pub(crate) struct Members<'a> {
    contracts: FxHashMap<(Scope, &'a str), SymbolId>,
    functions: FxHashMap<(Scope, &'a str), SymbolId>,
    /// A function that is defined twice has none, since a call may mean either.
    arities: FxHashMap<SymbolId, usize>,
}

pub(crate) enum Callee {
    Function { id: SymbolId, arity: Option<usize> },
    Print,
}

impl<'a> Members<'a> {
    /// Declares items and all within them, and lists the functions in `bodies`.
    pub fn declare<'p>(
        &mut self,
        items: &'p [Item<'a>],
        scope: Scope,
        index: &mut SymbolIndex,
        bodies: &mut Vec<(SymbolId, &'p Function<'a>)>,
        diagnostics: &mut Diagnostics,
    ) {
        for item in items {
            let (what, name, id, first) = match item {
                Item::Contract { name, items, span } => {
                    let detail = format!("Contract {}", name.text);
                    let id = index.define(*name, SymbolKind::Namespace, *span, scope, detail);
                    // A second contract of one name joins the first, so that calls still resolve.
                    let first = *self.contracts.entry((scope, name.text)).or_insert(id);
                    self.declare(items, Some(first), index, bodies, diagnostics);
                    ("contract", name, id, first)
                }
                Item::Function(function @ Function { name, params, span, .. }) => {
                    let detail = format!("fn {}({})", name.text, joined(params));
                    let id = index.define(*name, SymbolKind::Function, *span, scope, detail);
                    let first = *self.functions.entry((scope, name.text)).or_insert(id);
                    self.arities.remove(&first);
                    self.arities.insert(id, params.len());
                    bodies.push((id, function));
                    ("function", name, id, first)
                }
            };
            if first != id {
                let what = format!("the {what} {}", code(name.text));
                diagnostics.push(Diagnostic::defined_twice(what, name.span, index[first].span));
            }
        }
    }

    /// How to use `name`, if a function or a contract has it.
    pub fn usage(&self, name: &str) -> Option<String> {
        if PRINTS.contains(&name) || self.functions.keys().any(|key| key.1 == name) {
            return Some(format!("to call the function, write {}", code(&format!("{name}(…)"))));
        }
        self.contracts.keys().any(|key| key.1 == name).then(|| {
            format!("to call a function of the contract, write {}", code(&format!("{name}.f(…)")))
        })
    }

    /// Looks for `path.name` from the caller's contract outwards, and notes what each part means.
    pub fn resolve(
        &self,
        index: &mut SymbolIndex,
        caller: SymbolId,
        path: &[Name<'a>],
        name: Name<'a>,
    ) -> Option<Callee> {
        let found = scopes_around(index, caller)
            .find_map(|scope| self.functions.get(&(self.descend(scope, path)?, name.text)));
        let Some(&id) = found else {
            return (path.is_empty() && PRINTS.contains(&name.text)).then_some(Callee::Print);
        };
        let mut meaning = Some(id);
        for part in path.iter().chain([&name]).rev() {
            let symbol = meaning.expect("the path was followed inwards");
            index.refer(part.span, symbol);
            meaning = index[symbol].parent;
        }
        Some(Callee::Function { id, arity: self.arities.get(&id).copied() })
    }

    /// The error for a call that [`Self::resolve`] could not follow.
    pub fn unknown(
        &self,
        index: &SymbolIndex,
        caller: SymbolId,
        path: &[Name<'a>],
        name: Name<'a>,
    ) -> Diagnostic {
        let parts: Vec<Name> = path.iter().copied().chain([name]).collect();
        let reached = |length: usize| -> Vec<Scope> {
            let scopes = scopes_around(index, caller);
            scopes.filter_map(|scope| self.descend(scope, &path[..length])).collect()
        };
        let good = (1..=path.len()).take_while(|&length| !reached(length).is_empty()).count();
        let missing = parts[good];
        let searched = reached(good);
        let (what, table) = if good < path.len() {
            ("contract", &self.contracts)
        } else {
            ("function", &self.functions)
        };
        let message = match path[..good].last() {
            Some(owner) => format!("{} has no {what} {}", code(owner.text), code(missing.text)),
            None => format!("there is no {what} {}", code(missing.text)),
        };
        let error = Diagnostic::error(missing.span, message);
        if let Some(elsewhere) = self.function_ending_in(index, &parts[good..]) {
            let full = qualified_name(index, elsewhere);
            let written = parts[0].span.to(name.span);
            return error.help(format!("did you mean {}?", code(&full))).fix(written, full);
        }
        let visible = table.keys().filter(|key| searched.contains(&key.0)).map(|key| key.1);
        let help = self.usage(name.text).filter(|_| path.is_empty());
        Diagnostic { help, ..error }
            .suggest(missing.text, visible.chain(PRINTS.into_iter().filter(|_| path.is_empty())))
    }

    /// The first function whose qualified name ends in `parts`.
    fn function_ending_in(&self, index: &SymbolIndex, parts: &[Name]) -> Option<SymbolId> {
        let matches = |&function: &SymbolId| {
            let outwards = successors(Some(function), |&id| index[id].parent);
            let names = outwards.take(parts.len()).map(|id| index[id].name.as_str());
            names.eq(parts.iter().rev().map(|part| part.text))
        };
        self.functions.values().copied().filter(matches).min()
    }

    /// The contract that `path` names in `scope`.
    fn descend(&self, scope: Scope, path: &[Name<'a>]) -> Option<Scope> {
        path.iter().try_fold(scope, |scope, part| {
            self.contracts.get(&(scope, part.text)).map(|&id| Some(id))
        })
    }
}

/// From the innermost to the top level.
fn scopes_around(index: &SymbolIndex, function: SymbolId) -> impl Iterator<Item = Scope> {
    successors(Some(index[function].parent), |scope| scope.map(|id| index[id].parent))
}

/// `Outer.Inner.function`
pub(crate) fn qualified_name(index: &SymbolIndex, function: SymbolId) -> String {
    let outwards = [function].into_iter().chain(scopes_around(index, function).flatten());
    let mut parts: Vec<&str> = outwards.map(|id| index[id].name.as_str()).collect();
    parts.reverse();
    parts.join(".")
}
