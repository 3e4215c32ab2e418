//! What could stand in place of a name, if that is an editor's probe.

use ct_source::editing::PROBE;
use ct_source::parse::Name;
use ct_source::symbols::{Offer, SymbolId, SymbolKind};

use super::{Checker, MemberKey};
use crate::types::{DefinitionId, DefinitionKind, TypeId};

/// Where a name stands.
pub(super) enum NameContext<'a> {
    Value,
    Type,
    /// After the `@` of a declaration.
    Owner,
    /// After this name and `@`.
    OwnerOf(&'a str),
    /// After a value of this type and `.`.
    FieldOf(TypeId),
    /// In a `case` of a `switch` on this type.
    ItemOf(TypeId),
}

impl<'a> Checker<'a, '_> {
    /// Notes what could stand in `context`, if `name` is the probe. True if it is.
    pub(super) fn offer(&mut self, name: Name, context: NameContext) -> bool {
        if name.text != PROBE {
            return false;
        }
        self.symbols.offers = match context {
            NameContext::Value => self.values(),
            NameContext::Type => self.types(),
            NameContext::Owner => self.owners_where(|_| true),
            NameContext::OwnerOf(member) => self.owners(member),
            NameContext::FieldOf(ty) => self.fields(ty),
            NameContext::ItemOf(ty) => self.items(ty),
        };
        true
    }

    fn values(&self) -> Vec<Offer> {
        let scopes = &self.context.scopes;
        let locals = scopes.names().filter_map(|name| self.offered(scopes.get(name)?.symbol, name));
        let members = self.members().map(|((owner, name), kind, symbol)| {
            let text = format!("{name}@{}", self.types.definitions[owner].name);
            self.offered(symbol, &text).unwrap_or_else(|| Offer::built_in(&text, kind, "", ""))
        });
        locals.chain(members).collect()
    }

    /// All that a program can write as `name@Type`, but for `null` and the routines of operators.
    fn members(&self) -> impl Iterator<Item = (MemberKey<'a>, SymbolKind, Option<SymbolId>)> {
        let routines = self.routine_names.keys().filter_map(|key| {
            let id = self.routine_names.get(key, false)?;
            Some((key, SymbolKind::Function, self.routines[id].symbol))
        });
        let objects = self.object_names.keys().filter_map(|key| {
            let id = self.object_names.get(key, false)?;
            Some((key, SymbolKind::Constant, self.objects[id].symbol))
        });
        let implicit = self.visible_owners().filter_map(|id| {
            let name = match self.types.definitions[id].kind {
                DefinitionKind::Record(_) => "new",
                DefinitionKind::Enumeration(_) => "string_convert",
                _ => return None,
            };
            Some(((id, name), SymbolKind::Function, None))
        });
        let is_visible = |id: DefinitionId| {
            self.owner_names.get(self.types.definitions[id].name, false) == Some(id)
        };
        routines.chain(objects).chain(implicit).filter(move |((owner, _), ..)| is_visible(*owner))
    }

    fn visible_owners(&self) -> impl Iterator<Item = DefinitionId> {
        self.owner_names.keys().filter_map(|name| self.owner_names.get(name, false))
    }

    fn types(&self) -> Vec<Offer> {
        self.owners_where(|id| !self.types.definitions[id].is_home())
    }

    fn owners_where(&self, is_wanted: impl Fn(DefinitionId) -> bool) -> Vec<Offer> {
        let offer = |id: DefinitionId| {
            let (name, symbol) =
                (self.types.definitions[id].name, self.types.definitions[id].symbol);
            let scalar = || Offer::built_in(name, SymbolKind::Type, name, "");
            self.offered(symbol, name).unwrap_or_else(scalar)
        };
        self.visible_owners().filter(|&id| is_wanted(id)).map(offer).collect()
    }

    /// The types and homes that have `member`, or else all types, as for `null`.
    fn owners(&self, member: &str) -> Vec<Offer> {
        let having = self.members().filter(|(key, ..)| key.1 == member);
        let owners: Vec<_> = having.map(|(key, ..)| key.0).collect();
        if owners.is_empty() { self.types() } else { self.owners_where(|id| owners.contains(&id)) }
    }

    fn fields(&self, ty: TypeId) -> Vec<Offer> {
        let stored =
            self.types.fields(ty).iter().filter(|it| self.find_field(ty, it.name).is_some());
        let own = self.members().filter(|(key, ..)| Some(key.0) == self.types.head(ty));
        let computed = own.filter_map(|((_, routine), _, symbol)| {
            let offer = self.offered(symbol, routine.strip_suffix("_get")?)?;
            Some(Offer { kind: SymbolKind::Field, ..offer })
        });
        stored.map(|it| self.symbols[it.symbol].offered_as(it.name)).chain(computed).collect()
    }

    fn items(&self, ty: TypeId) -> Vec<Offer> {
        let offer = |&item: &&'a str| {
            let id = self.object_names.get((self.types.head(ty)?, item), false)?;
            self.offered(self.objects[id].symbol, item)
        };
        self.types.items(ty).unwrap_or_default().iter().filter_map(offer).collect()
    }

    fn offered(&self, symbol: Option<SymbolId>, text: &str) -> Option<Offer> {
        symbol.map(|symbol| self.symbols[symbol].offered_as(text))
    }
}
