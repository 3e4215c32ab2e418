//! What could stand in place of a name, if that is an editor's probe. What could follow a dot is
//! in [`member`](super::member).

use ct_source::editing::{BuiltIn, PROBE};
use ct_source::symbols::{Offer, SymbolKind};

use super::Checker;
use super::builtin::{FUNCTIONS, NAMESPACES};
use super::names::{Entry, Meaning};
use crate::ast::Role;
use crate::types::ContractId;

impl Checker<'_> {
    pub fn offer_values(&mut self) {
        let mut offers = Vec::new();
        for (name, &local) in &self.body.scope {
            offers.push(self.symbols[self.body.declarations[local].symbol].offered_as(*name));
        }
        offers.extend(self.visible_declarations(|meaning| !matches!(meaning, Meaning::Event(_))));
        offers.extend(FUNCTIONS.iter().map(|function| function.offered_as(function.name)));
        for built_in in built_in_namespaces().iter().chain(&built_in_types()) {
            offers.push(built_in.offered_as(&built_in.name));
        }
        // Of two with one name, the first hides the second.
        let mut names = rustc_hash::FxHashSet::default();
        offers.retain(|offer| names.insert(offer.text.clone()));
        self.symbols.offers = offers;
    }

    /// The types that can be named alone, or else after the name of a contract.
    pub fn offer_types(&mut self, contract: Option<ContractId>) {
        let is_type = |meaning: &Meaning| matches!(meaning, Meaning::Type(_));
        if let Some(contract) = contract {
            self.symbols.offers = self.offered_members(contract, |entry| is_type(&entry.meaning));
            return;
        }
        let mut offers = self.visible_declarations(is_type);
        offers.extend(built_in_types().iter().map(|it| it.offered_as(&it.name)));
        self.symbols.offers = offers;
    }

    pub fn offer_events(&mut self) {
        let is_event = |meaning: &Meaning| matches!(meaning, Meaning::Event(_));
        self.symbols.offers = self.visible_declarations(is_event);
    }

    /// The members of the present contract, and then the declarations of the top level.
    fn visible_declarations(&self, is_wanted: impl Fn(&Meaning) -> bool) -> Vec<Offer> {
        let mut offers = match self.body.contract {
            Some(contract) => self.offered_members(contract, |entry| is_wanted(&entry.meaning)),
            None => Vec::new(),
        };
        for (&name, entry) in &self.globals {
            if name != PROBE && is_wanted(&entry.meaning) {
                offers.push(self.symbols[entry.symbol].offered_as(name));
            }
        }
        offers
    }

    pub fn offered_members(
        &self,
        contract: ContractId,
        is_wanted: impl Fn(&Entry) -> bool,
    ) -> Vec<Offer> {
        let mut offers = Vec::new();
        for (&name, entry) in &self.contracts[contract].names {
            let can_be_named = match entry.meaning {
                Meaning::Function(id) => self.functions[id].item.role() == Some(Role::Plain),
                _ => true,
            };
            if can_be_named && name != PROBE && is_wanted(entry) {
                offers.push(self.symbols[entry.symbol].offered_as(name));
            }
        }
        offers
    }
}

pub(crate) fn built_in_namespaces() -> Vec<BuiltIn> {
    let about = |name| match name {
        "msg" => "The present call.",
        "tx" => "The transaction that the present call is part of.",
        "block" => "The block that the transaction is in.",
        _ => "Encodes and decodes values as Solidity's ABI does.",
    };
    NAMESPACES.map(|name| BuiltIn::new(name, SymbolKind::Namespace, name, about(name))).into()
}

pub(crate) fn built_in_types() -> Vec<BuiltIn> {
    let named = |name: &str, about: &str| BuiltIn::new(name, SymbolKind::Type, name, about);
    let about_dict = "A table in storage. Each entry is zero until it is set.";
    let mut types = vec![
        named("bool", "`true` or `false`."),
        named("address", "An account."),
        named("bytes", "Any number of bytes."),
        named("string", "Text in UTF-8. Its length and its indexes count bytes."),
        named("int", "Another name for `i32`."),
        BuiltIn::new("Dict", SymbolKind::Type, "Dict<K, V>", about_dict),
    ];
    for bytes in 1..=32 {
        let bits = 8 * bytes;
        types.push(named(&format!("u{bits}"), &format!("An unsigned integer of {bits} bits.")));
        types.push(named(&format!("i{bits}"), &format!("A signed integer of {bits} bits.")));
        let size = ct_source::text::count(bytes, "byte");
        types.push(named(&format!("bytes{bytes}"), &format!("Exactly {size}.")));
    }
    types
}
