//! The contracts and functions of a program, and how a call finds its function.

use std::iter::successors;

use ct_source::parse::Name;
use ct_source::symbols::{SymbolId, SymbolIndex, SymbolKind};
use ct_source::text::{code, joined};
use ct_source::{Diagnostic, Diagnostics};
use rustc_hash::FxHashMap;

use crate::ast::{Function, Item};

/// The built-in functions. A function of the program with such a name hides them.
const PRINTS: [&str; 2] = ["print", "println"];

/// A contract, or the top level.
type Scope = Option<SymbolId>;

#[derive(Default)]
pub(crate) struct Members<'a> {
    contracts: FxHashMap<(Scope, &'a str), SymbolId>,
    functions: FxHashMap<(Scope, &'a str), SymbolId>,
    arities: FxHashMap<SymbolId, usize>,
}

pub(crate) enum Callee {
    Function { id: SymbolId, arity: usize },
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
            let (what, name, id, siblings) = match item {
                Item::Contract { name, items, span } => {
                    let detail = format!("Contract {}", name.text);
                    let id = index.define(*name, SymbolKind::Namespace, *span, scope, detail);
                    self.declare(items, Some(id), index, bodies, diagnostics);
                    ("contract", name, id, &mut self.contracts)
                }
                Item::Function(function @ Function { name, params, span, .. }) => {
                    let detail = format!("fn {}({})", name.text, joined(params));
                    let id = index.define(*name, SymbolKind::Function, *span, scope, detail);
                    self.arities.insert(id, params.len());
                    bodies.push((id, function));
                    ("function", name, id, &mut self.functions)
                }
            };
            let first = *siblings.entry((scope, name.text)).or_insert(id);
            if first != id {
                let what = format!("the {what} {}", code(name.text));
                diagnostics.push(Diagnostic::defined_twice(what, name.span, index[first].span));
            }
        }
    }

    pub fn has_function(&self, name: &str) -> bool {
        self.functions.keys().any(|key| key.1 == name)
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
            .find_map(|scope| self.functions.get(&(self.descend(scope, path).ok()?, name.text)));
        let Some(&id) = found else {
            return (path.is_empty() && PRINTS.contains(&name.text)).then_some(Callee::Print);
        };
        let mut meaning = Some(id);
        for part in path.iter().chain([&name]).rev() {
            let symbol = meaning.expect("the path was followed inwards");
            index.refer(part.span, symbol);
            meaning = index[symbol].parent;
        }
        Some(Callee::Function { id, arity: self.arities[&id] })
    }

    /// The error for a call that [`Self::resolve`] could not follow.
    pub fn unknown(
        &self,
        index: &SymbolIndex,
        caller: SymbolId,
        path: &[Name<'a>],
        name: Name<'a>,
    ) -> Diagnostic {
        let attempts = || scopes_around(index, caller).map(|scope| self.descend(scope, path));
        let searched: Vec<Scope> = attempts().flatten().collect();
        if searched.is_empty() {
            let furthest = attempts().filter_map(Result::err).max_by_key(|part| part.span);
            let missing = furthest.expect("the top level was tried");
            return Diagnostic::error(
                missing.span,
                format!("there is no contract {}", code(missing.text)),
            )
            .suggest(missing.text, self.contracts.keys().map(|key| key.1));
        }
        let message = match path.last() {
            Some(contract) => {
                format!("{} has no function {}", code(contract.text), code(name.text))
            }
            None => format!("there is no function {}", code(name.text)),
        };
        let error = Diagnostic::error(name.span, message);
        if let Some((_, &elsewhere)) =
            self.functions.iter().filter(|(key, _)| key.1 == name.text).min()
        {
            let written = path.first().unwrap_or(&name).span.to(name.span);
            let full = qualified_name(index, elsewhere);
            return error.help(format!("did you mean {}?", code(&full))).fix(written, full);
        }
        let visible =
            self.functions.keys().filter(|key| searched.contains(&key.0)).map(|key| key.1);
        error.suggest(name.text, visible.chain(PRINTS.into_iter().filter(|_| path.is_empty())))
    }

    /// The contract that `path` names in `scope`, or the first part that is missing.
    fn descend(&self, scope: Scope, path: &[Name<'a>]) -> Result<Scope, Name<'a>> {
        path.iter().try_fold(scope, |scope, part| {
            self.contracts.get(&(scope, part.text)).map(|&id| Some(id)).ok_or(*part)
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
