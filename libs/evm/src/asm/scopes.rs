//! What names mean. A file, a block, a program and each expansion of a macro is a scope.

use ct_source::Span;
use rustc_hash::FxHashMap;

use super::ast::{Expression, Macro};
use super::value::Value;

pub(super) type ScopeId = usize;

#[derive(Default)]
pub(super) struct Scopes<'a>(Vec<Scope<'a>>);

struct Scope<'a> {
    parent: Option<ScopeId>,
    names: FxHashMap<&'a str, (Definition<'a>, Span)>,
}

#[derive(Clone)]
pub(super) enum Definition<'a> {
    /// Data and programs have a second label, at their end.
    Label {
        program: usize,
        start: usize,
        end: Option<usize>,
    },
    Macro(&'a Macro),
    /// A constant that has not been needed yet.
    Pending(&'a Expression),
    Evaluating,
    /// A constant or an argument; `None` if it has an error.
    Value(Option<Value>),
}

impl<'a> Scopes<'a> {
    pub fn open(&mut self, parent: Option<ScopeId>) -> ScopeId {
        self.0.push(Scope { parent, names: FxHashMap::default() });
        self.0.len() - 1
    }

    /// Ends the newest scope. No value refers to a scope, so nothing of it is needed any more.
    pub fn close(&mut self) {
        self.0.pop();
    }

    /// Defines a name, or gives the place of the definition that it has in this scope already.
    pub fn define(
        &mut self,
        scope: ScopeId,
        name: &'a str,
        span: Span,
        definition: Definition<'a>,
    ) -> Result<(), Span> {
        match self.0[scope].names.get(name) {
            Some(&(_, first)) => Err(first),
            None => {
                self.0[scope].names.insert(name, (definition, span));
                Ok(())
            }
        }
    }

    /// The meaning of a name, with the scope that holds it.
    pub fn find(&self, scope: ScopeId, name: &str) -> Option<(Definition<'a>, ScopeId)> {
        self.outwards(scope)
            .find_map(|scope| Some((self.0[scope].names.get(name)?.0.clone(), scope)))
    }

    pub fn redefine(&mut self, scope: ScopeId, name: &str, definition: Definition<'a>) {
        self.0[scope].names.get_mut(name).expect("the name was found there").0 = definition;
    }

    pub fn visible(&self, scope: ScopeId) -> impl Iterator<Item = &'a str> {
        self.outwards(scope).flat_map(|scope| self.0[scope].names.keys().copied())
    }

    fn outwards(&self, scope: ScopeId) -> impl Iterator<Item = ScopeId> {
        std::iter::successors(Some(scope), |&inner| self.0[inner].parent)
    }
}
