//! The first phase: each declaration gets its name, its number and its symbol.

use ct_source::Diagnostic;
use ct_source::parse::Name;
use ct_source::symbols::SymbolKind;
use ct_source::text::{code, joined};
use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use super::constant::Constant;
use super::names::{Entry, Meaning, Names};
use super::types::built_in_type;
use super::{Checker, ContractSource, Source};
use crate::ast::{self, AttributeKind, Item, ItemKind, Role};
use crate::program::{self, Body, Constructor, FunctionId, Mutability};
use crate::types::{ContractId, Type};

/// An enum is a `u8`.
const MOST_ITEMS: usize = 256;

impl<'a> Checker<'a> {
    /// Gives the contracts of the first file. Imports are declared before it, so that a clash is
    /// reported in the file at hand.
    pub fn declare_files(&mut self, files: &'a [ast::File<'a>]) -> Vec<ContractId> {
        for file in files[1..].iter().rev() {
            for item in &file.items {
                self.declare(item, None);
            }
        }
        let first_contract = self.contracts.len();
        let first_function = self.functions.len();
        for item in &files[0].items {
            self.declare(item, None);
        }
        if let Some(Entry { meaning: Meaning::Function(main), .. }) = self.globals.get("main")
            && main.index() >= first_function
        {
            self.program.main = Some(*main);
        }
        self.contracts.indices().skip(first_contract).collect()
    }

    /// Lets an editor follow each import to its file.
    pub fn declare_imports(&mut self, files: &[ast::File]) {
        for file in files.iter().filter(|file| !file.imported_at.is_empty()) {
            let detail = file.start.text.into();
            let symbol = self.symbols.define(
                file.start,
                SymbolKind::Namespace,
                file.start.span,
                None,
                detail,
            );
            for &path in &file.imported_at {
                self.symbols.refer(path, symbol);
            }
        }
    }

    fn declare(&mut self, item: &'a Item<'a>, owner: Option<ContractId>) {
        self.check_attributes(item, owner);
        let kind = match item.kind {
            ItemKind::Contract { .. } => SymbolKind::Namespace,
            ItemKind::Function(_) | ItemKind::Event(_) | ItemKind::Error(_) => SymbolKind::Function,
            ItemKind::Const(..) => SymbolKind::Constant,
            ItemKind::Field { .. } => SymbolKind::Field,
            ItemKind::Struct(_) | ItemKind::Enum(_) => SymbolKind::Type,
        };
        let parent = owner.map(|id| self.contracts[id].source.symbol);
        let symbol = self.symbols.define(item.name, kind, item.extent, parent, String::new());
        let source = Source { item, owner, symbol };
        let name = item.name.text.to_string();
        let meaning = match &item.kind {
            ItemKind::Contract { members, .. } => {
                Meaning::Type(Type::Contract(self.declare_contract(source, members)))
            }
            ItemKind::Function(function) => {
                Meaning::Function(self.declare_function(source, function.role))
            }
            ItemKind::Const(..) => Meaning::Constant(self.constants.push(Constant::new(source))),
            &ItemKind::Field { is_let, .. } => {
                self.program.fields.push(program::Field {
                    name,
                    ty: Type::nothing(),
                    is_immutable: is_let,
                });
                Meaning::Field(self.fields.push(source))
            }
            ItemKind::Struct(_) => {
                let name = self.qualified_name(source);
                self.program.structs.push(program::Struct {
                    name,
                    members: Vec::new(),
                    positions: Default::default(),
                    is_recursive: false,
                });
                Meaning::Type(Type::Struct(self.structs.push(source)))
            }
            ItemKind::Enum(items) => Meaning::Type(self.declare_enum(source, items)),
            ItemKind::Event(_) => {
                self.program.events.push(program::Event { name, params: Vec::new() });
                Meaning::Event(self.events.push(source))
            }
            ItemKind::Error(_) => {
                self.program.errors.push(program::Error { name, params: Vec::new() });
                Meaning::Error(self.errors.push(source))
            }
        };
        let public = match meaning {
            _ if item.public.is_none() || owner.is_none() => None,
            Meaning::Function(id) => Some(id),
            Meaning::Field(_) | Meaning::Constant(_) => {
                Some(self.declare_function(source, Role::Plain))
            }
            _ => None,
        };
        if let (Some(getter), &Meaning::Field(field)) = (public, &meaning) {
            self.program.functions[getter].body = Body::Getter(field);
        }
        self.enter(item.name, owner, Entry { meaning, symbol, public });
    }

    fn enter(&mut self, name: Name<'a>, owner: Option<ContractId>, entry: Entry) {
        if built_in_type(name.text).is_some() || name.text == "Dict" {
            let message = format!("{} is the name of a built-in type", code(name.text));
            return self.report(Diagnostic::error(name.span, message).help("choose another name"));
        }
        let names = match owner {
            Some(id) => &mut self.contracts[id].names,
            None => &mut self.globals,
        };
        if let Some(first) = names.get(name.text) {
            let is_function = |entry: &Entry| matches!(entry.meaning, Meaning::Function(_));
            let mut error = Diagnostic::defined_twice(
                code(name.text),
                name.span,
                self.symbols[first.symbol].span,
            );
            if is_function(first) && is_function(&entry) && name.text != "constructor" {
                error = error.help("there is no overloading; `<Named(\"…\")>` gives a function another name in the ABI");
            }
            return self.report(error);
        }
        names.insert(name.text, entry.clone());
        if let Some(id) = owner {
            self.contracts[id].own.push((name.text, entry));
        }
    }

    fn qualified_name(&self, source: Source) -> String {
        match source.owner {
            Some(id) => format!("{}.{}", self.program.contracts[id].name, source.item.name.text),
            None => source.item.name.text.into(),
        }
    }

    fn declare_contract(&mut self, source: Source<'a>, members: &'a [Item<'a>]) -> ContractId {
        let name = source.item.name;
        self.symbols.describe(source.symbol, format!("Contract {}", name.text));
        self.program.contracts.push(program::Contract {
            name: name.text.into(),
            span: name.span,
            ancestry: Vec::new(),
            fields: Vec::new(),
            public_functions: Vec::new(),
            implementations: FxHashMap::default(),
            events: Vec::new(),
            errors: Vec::new(),
            constructor: None,
            receive: None,
            fallback: None,
            is_deployable: true,
        });
        let id = self.contracts.push(ContractSource {
            source,
            own: Vec::new(),
            names: Names::default(),
        });
        for member in members {
            self.declare(member, Some(id));
        }
        id
    }

    fn declare_function(&mut self, source: Source<'a>, role: Role) -> FunctionId {
        let item = source.item;
        let named = item.attributes.iter().find_map(|attribute| match &attribute.kind {
            AttributeKind::Named(name) => Some(name.as_str()),
            _ => None,
        });
        let is_payable = role == Role::Receive || item.has(&AttributeKind::Payable);
        let mutability = match () {
            _ if is_payable => Mutability::Payable,
            _ if item.has(&AttributeKind::View) => Mutability::View,
            _ => Mutability::Pure,
        };
        self.program.functions.push(program::Function {
            name: self.qualified_name(source),
            abi_name: item.public.map(|_| named.unwrap_or(item.name.text).to_string()),
            span: item.name.span,
            locals: IndexVec::new(),
            param_count: 0,
            results: Vec::new(),
            mutability,
            is_locked: item.has(&AttributeKind::Locked),
            body: Body::Missing,
            callees: Vec::new(),
            events: Vec::new(),
            errors: Vec::new(),
        });
        let function = self.functions.push(source);
        if let (Role::Constructor, Some(owner)) = (role, source.owner) {
            self.program.contracts[owner].constructor =
                Some(Constructor { function, base_arguments: Vec::new() });
        }
        function
    }

    fn declare_enum(&mut self, source: Source<'a>, items: &[Name<'a>]) -> Type {
        let name = source.item.name;
        if items.is_empty() || items.len() > MOST_ITEMS {
            let message =
                format!("an enum has 1 to {MOST_ITEMS} items, but this has {}", items.len());
            self.report(Diagnostic::error(name.span, message));
        }
        self.check_distinct(items.iter().copied());
        let qualified = self.qualified_name(source);
        let mut symbols = Vec::new();
        for (number, &item) in items.iter().enumerate() {
            let detail = format!("{qualified}.{} = {number}", item.text);
            symbols.push(self.symbols.define(
                item,
                SymbolKind::Item,
                item.span,
                Some(source.symbol),
                detail,
            ));
        }
        let items: Vec<String> = items.iter().map(|item| item.text.into()).collect();
        self.symbols
            .describe(source.symbol, format!("enum {} {{ {} }}", name.text, joined(&items)));
        let ty = Type::Enum(self.program.enums.push(program::Enum { name: qualified, items }));
        self.part_symbols.insert(ty.clone(), symbols);
        ty
    }

    pub fn check_distinct(&mut self, names: impl Iterator<Item = Name<'a>>) {
        let mut firsts = FxHashMap::default();
        for name in names {
            if let Some(first) = firsts.insert(name.text, name.span) {
                self.report(Diagnostic::defined_twice(code(name.text), name.span, first));
            }
        }
    }

    fn check_attributes(&mut self, item: &Item, owner: Option<ContractId>) {
        let role = item.role();
        let can_be_public = role == Some(Role::Plain)
            || matches!(item.kind, ItemKind::Const(..) | ItemKind::Field { .. });
        if let Some(span) = item.public
            && (owner.is_none() || !can_be_public)
        {
            let message = "only the functions, fields and constants of a contract can be `public`";
            self.report(Diagnostic::error(span, message).fix(span, ""));
        }
        for (position, attribute) in item.attributes.iter().enumerate() {
            let is_same_kind = |it: &ast::Attribute| {
                std::mem::discriminant(&it.kind) == std::mem::discriminant(&attribute.kind)
            };
            let fault = match &attribute.kind {
                _ if item.attributes[..position].iter().take(4).any(is_same_kind) => {
                    "this attribute is given twice"
                }
                AttributeKind::Named(_) if item.public.is_none() => {
                    "only what is `public` has a name in the ABI"
                }
                AttributeKind::Named(name) if !is_identifier(name) => {
                    "a name in the ABI is made of letters, digits, `_` and `$`"
                }
                AttributeKind::Named(_) => continue,
                _ if role.is_none() => "only a function can have this attribute",
                AttributeKind::Payable if role == Some(Role::Plain) && item.public.is_none() => {
                    "only a function that is `public` can be sent ether"
                }
                AttributeKind::Locked if owner.is_none() => {
                    "only the functions of a contract share a lock"
                }
                AttributeKind::View if role != Some(Role::Plain) => {
                    "only a function with a name can be a view"
                }
                AttributeKind::View if item.has(&AttributeKind::Payable) => {
                    "a view cannot be `<Payable>`"
                }
                AttributeKind::View if item.has(&AttributeKind::Locked) => {
                    "a view cannot be `<Locked>`, since taking the lock is a change"
                }
                _ => continue,
            };
            self.report(Diagnostic::error(attribute.span, fault));
        }
    }
}

fn is_identifier(name: &str) -> bool {
    let is_part = |letter: char| letter.is_ascii_alphanumeric() || matches!(letter, '_' | '$');
    name.starts_with(|first: char| !first.is_ascii_digit()) && name.chars().all(is_part)
}

impl Item<'_> {
    pub(super) fn has(&self, attribute: &AttributeKind) -> bool {
        self.attributes.iter().any(|it| it.kind == *attribute)
    }

    /// `None` unless it is a function.
    pub(super) fn role(&self) -> Option<Role> {
        match &self.kind {
            ItemKind::Function(function) => Some(function.role),
            _ => None,
        }
    }

    pub(super) fn lacks_body(&self) -> bool {
        matches!(&self.kind, ItemKind::Function(function) if function.body.is_none())
    }
}
