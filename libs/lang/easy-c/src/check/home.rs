//! Homes. The `Name` of a declaration `x@Name` need not be a type: if no `define` gives it, it only
//! groups routines and objects, and there are no values of it.

use ct_source::editing::PROBE;
use ct_source::parse::Name;
use ct_source::symbols::SymbolKind;

use super::Checker;
use super::offer::NameContext;
use crate::ast::{self, Declaration};
use crate::types::{Definition, DefinitionId, DefinitionKind};

impl<'a> Checker<'a, '_> {
    /// All types must have been defined.
    pub(super) fn define_homes(&mut self, file: &ast::File<'a>) {
        self.enter(file.is_supplied, Vec::new());
        for declaration in &file.declarations {
            match declaration {
                Declaration::Routine(routine) => {
                    self.define_home(routine.owner.name, &routine.owner.parameters);
                }
                Declaration::Object(object) => {
                    if let ast::TypeKind::Named(name, _) = object.owner.kind {
                        self.define_home(name, &[]);
                    }
                }
                _ => {}
            }
        }
    }

    fn define_home(&mut self, name: Name<'a>, parameters: &[Name<'a>]) {
        if name.text == PROBE {
            return;
        }
        let id = self.find_owner(name.text).unwrap_or_else(|| self.add_home(name));
        // The first declaration that has type parameters says how many the home takes.
        let definition = &mut self.types.definitions[id];
        if definition.is_home() && definition.parameters.is_empty() {
            definition.parameters = parameters.iter().map(|parameter| parameter.text).collect();
        }
    }

    fn add_home(&mut self, name: Name<'a>) -> DefinitionId {
        let is_supplied = self.context.is_supplied;
        let detail = format!("{}, a home for routines and objects", name.text);
        let symbol = self.define(name, SymbolKind::Namespace, name.span, None, detail);
        let id = self.types.definitions.push(Definition {
            name: name.text,
            parameters: Vec::new(),
            kind: DefinitionKind::Home,
            is_supplied,
            symbol: Some(symbol),
        });
        self.owner_names.insert(name.text, id, is_supplied);
        id
    }

    /// The type or home after an `@`. Only an editor's probe in a declaration has none.
    pub(super) fn refer_to_owner(&mut self, name: Name) -> Option<DefinitionId> {
        self.offer(name, NameContext::Owner);
        let id = self.find_owner(name.text)?;
        self.refer(name.span, self.types.definitions[id].symbol);
        Some(id)
    }
}
