//! What follows a `.`.

use ct_ir::U256;
use ct_source::editing::PROBE;
use ct_source::parse::Name;
use ct_source::symbols::{Offer, SymbolKind};
use ct_source::text::{code, joined};
use ct_source::{Diagnostic, Span};

use super::builtin::{self, Namespace};
use super::expression::Denotation;
use super::names::{Entry, Meaning};
use super::{Checker, is_unknown};
use crate::ast;
use crate::program::{Builtin, Expr, ExprKind, FunctionId, Place, Root, Step};
use crate::solidity;
use crate::types::{ContractId, Type};

/// What a member is looked up in.
enum Owner {
    Namespace(Namespace),
    This(ContractId),
    Type(Type),
    Function(FunctionId),
    Value { ty: Type, is_in_storage: bool },
}

impl<'a> Checker<'a> {
    pub fn member(
        &mut self,
        subject: &'a ast::Expr<'a>,
        name: Name,
        span: Span,
    ) -> Option<Denotation> {
        let mut place = None;
        let owner = match self.denotation(subject)? {
            Denotation::Namespace(namespace) => Owner::Namespace(namespace),
            Denotation::This => match self.body.contract {
                Some(contract) => Owner::This(contract),
                None => {
                    return self.fail(Diagnostic::error(
                        subject.span,
                        "there is no `this` outside a contract",
                    ));
                }
            },
            Denotation::Type(ty) => Owner::Type(ty),
            Denotation::Function(function) | Denotation::Declared(function) => {
                Owner::Function(function)
            }
            Denotation::Remote(
                Expr { kind: ExprKind::Read(_) | ExprKind::Builtin(Builtin::This, _), .. },
                function,
            ) => Owner::Function(function),
            other => {
                let (whole, ty) = self.place_of(other, subject.span)?;
                let is_in_storage = matches!(whole.root, Root::Field(_) | Root::Reference(_));
                place = Some(whole);
                Owner::Value { ty, is_in_storage }
            }
        };
        let found = match (&owner, place) {
            (Owner::Namespace(namespace), _) => {
                builtin::member(*namespace, name.text).map(|it| self.namespace_member(it, span))
            }
            (Owner::This(contract), _) => self.own_member(*contract, name, subject.span),
            (Owner::Type(ty), _) => self.member_of_type(ty, name, span),
            (Owner::Function(function), _) => self.member_of_function(*function, name, span),
            (Owner::Value { ty, .. }, Some(place)) => self.member_of_value(place, ty, name, span),
            (Owner::Value { .. }, None) => unreachable!("a value has its place"),
        };
        found.unwrap_or_else(|| self.no_such_member(&owner, name))
    }

    /// As in Solidity, `this.f()` is a call from outside, in which the contract is the sender.
    fn own_member(&mut self, contract: ContractId, name: Name, this: Span) -> Lookup {
        let entry = self.contracts[contract].names.get(name.text)?.clone();
        if !matches!(entry.meaning, Meaning::Function(_)) {
            return Some(self.declared(name, &entry));
        }
        self.symbols.refer(name.span, entry.symbol);
        let kind = ExprKind::Builtin(Builtin::This, Vec::new());
        let target = Expr { kind, ty: Type::Contract(contract), span: this };
        Some(Some(Denotation::Remote(target, entry.public?)))
    }

    fn member_of_type(&mut self, ty: &Type, name: Name, span: Span) -> Lookup {
        let scalar =
            |word| Some(Some(Expr { kind: ExprKind::Scalar(word), ty: ty.clone(), span }.into()));
        match (ty, name.text) {
            (Type::Int(int), "max") => scalar(int.max()),
            (Type::Int(int), "min") => scalar(int.min()),
            (Type::Int(_), "wrap") => Some(Some(Denotation::Wrap(ty.clone()))),
            (Type::Enum(id), _) => {
                let number =
                    self.program.enums[*id].items.iter().position(|item| item == name.text)?;
                self.symbols.refer(name.span, self.part_symbols[ty][number]);
                scalar(U256::from(number))
            }
            (Type::Contract(id), _) => {
                let entry = self.contracts[*id].names.get(name.text)?.clone();
                if !matches!(entry.meaning, Meaning::Function(_) | Meaning::Field(_)) {
                    return Some(self.declared(name, &entry));
                }
                self.symbols.refer(name.span, entry.symbol);
                Some(Some(Denotation::Declared(entry.public?)))
            }
            _ => None,
        }
    }

    fn member_of_function(&mut self, function: FunctionId, name: Name, span: Span) -> Lookup {
        if name.text != "selector" || self.program.functions[function].abi_name.is_none() {
            return None;
        }
        if !self.has_signatures {
            return Some(self.fail(Diagnostic::error(span, "a selector cannot be part of a type")));
        }
        let word = self.selector(function).map(|selector| U256::from(selector) << 224);
        Some(word.map(|word| {
            Expr { kind: ExprKind::Scalar(word), ty: Type::FixedBytes(4), span }.into()
        }))
    }

    fn member_of_value(&mut self, mut place: Place, ty: &Type, name: Name, span: Span) -> Lookup {
        let is_in_storage = matches!(place.root, Root::Field(_) | Root::Reference(_));
        let found = match (ty, name.text) {
            (Type::Struct(id), _) => {
                let members = self.program.members(ty);
                let position = *self.program.structs[*id].positions.get(name.text)?;
                let member_type = members[position].ty.clone();
                self.symbols.refer(name.span, self.part_symbols[ty][position]);
                place.steps.push(Step::Member(position));
                return Some(
                    (!is_unknown(&member_type)).then_some(Denotation::Place(place, member_type)),
                );
            }
            (Type::Array(_) | Type::FixedArray(..) | Type::Bytes | Type::String, "length") => {
                let kind = ExprKind::Length(Box::new(self.read(place, ty.clone(), span)));
                self.folded(Expr { kind, ty: Type::U256, span }).into()
            }
            (Type::Array(_), "push") if is_in_storage => Denotation::Push(place, ty.clone()),
            (Type::Array(_), "pop") if is_in_storage => Denotation::Pop(place, ty.clone()),
            (Type::Address, "balance" | "codeSize") => {
                let builtin =
                    if name.text == "balance" { Builtin::Balance } else { Builtin::CodeSize };
                let account = self.read(place, Type::Address, span);
                self.note_builtin(builtin, name.text, span);
                Expr { kind: ExprKind::Builtin(builtin, vec![account]), ty: Type::U256, span }
                    .into()
            }
            (Type::Contract(id), _) => {
                let entry = self.contracts[*id].names.get(name.text)?.clone();
                self.symbols.refer(name.span, entry.symbol);
                Denotation::Remote(self.read(place, ty.clone(), span), entry.public?)
            }
            _ => return None,
        };
        Some(Some(found))
    }

    fn no_such_member<T>(&mut self, owner: &Owner, name: Name) -> Option<T> {
        let offers = self.offers(owner);
        if name.text == PROBE {
            self.symbols.offers = offers;
            return None;
        }
        let subject = match owner {
            Owner::Namespace(namespace) => code(namespace.name()),
            Owner::This(contract) => self.quote(&Type::Contract(*contract)),
            Owner::Type(ty) | Owner::Value { ty, .. } => self.quote(ty),
            Owner::Function(function) => code(&self.program.functions[*function].name),
        };
        let error =
            Diagnostic::error(name.span, format!("{subject} has no member {}", code(name.text)));
        if let Some(help) = self.member_help(owner, name.text) {
            return self.fail(error.help(help));
        }
        let names = || offers.iter().map(|offer| offer.text.as_str());
        let error = match offers.len() {
            1..=8 => error.help(format!("it has {}", joined(names().map(code)))),
            _ => error,
        };
        self.fail(error.suggest(name.text, names()))
    }

    fn member_help(&self, owner: &Owner, name: &str) -> Option<&'static str> {
        match (owner, name) {
            (Owner::Value { ty: Type::Array(_), .. }, "push" | "pop") => Some(
                "only an array in a field can grow or shrink; make a longer one with `new T[n]`",
            ),
            (Owner::Value { ty: Type::Contract(id), .. } | Owner::Type(Type::Contract(id)), _)
                if self.contracts[*id].names.contains_key(name) =>
            {
                Some("it is not `public`")
            }
            (Owner::This(id), _) if self.contracts[*id].names.contains_key(name) => {
                Some("it is not `public`, so call it without `this.`")
            }
            (
                Owner::Value { ty: Type::Contract(_), .. } | Owner::This(_),
                "balance" | "codeSize",
            ) => Some("that is a member of its address, as in `address(this).balance`"),
            (Owner::Function(_), "selector") => {
                Some("only a function that is `public` has a selector")
            }
            (
                Owner::Value { ty: Type::Address, .. }
                | Owner::Namespace(_)
                | Owner::Type(Type::Bytes | Type::String),
                _,
            ) => solidity::member_hint(name),
            _ => None,
        }
    }

    /// All that may follow the `.`.
    fn offers(&self, owner: &Owner) -> Vec<Offer> {
        let function = |name: &str, rest: &str, about: &str| {
            Offer::built_in(name, SymbolKind::Function, &format!("fn {name}{rest}"), about)
        };
        let property = |name: &str, ty: &str, about: &str| {
            Offer::built_in(name, SymbolKind::Field, &format!("{name}: {ty}"), about)
        };
        let length = |about| property("length", "u256", about);
        match owner {
            Owner::Namespace(namespace) => builtin::offers(*namespace),
            Owner::This(contract) => self.offered_members(*contract, |entry| {
                entry.public.is_some() || !matches!(entry.meaning, Meaning::Function(_))
            }),
            Owner::Function(function) if self.program.functions[*function].abi_name.is_some() => {
                vec![property(
                    "selector",
                    "bytes4",
                    "The first four bytes of a call of the function.",
                )]
            }
            Owner::Type(ty @ Type::Int(_)) => {
                let name = self.program.type_name(ty);
                vec![
                    property("max", &name, "The greatest value of the type."),
                    property("min", &name, "The least value of the type."),
                    function(
                        "wrap",
                        &format!("(integer) -> {name}"),
                        "Keeps the low bits, with no check.",
                    ),
                ]
            }
            Owner::Type(Type::Contract(id)) => {
                let is_nameable = |it: &Entry| {
                    it.public.is_some()
                        || !matches!(it.meaning, Meaning::Function(_) | Meaning::Field(_))
                };
                self.offered_members(*id, is_nameable)
            }
            Owner::Type(ty @ Type::Enum(_)) | Owner::Value { ty: ty @ Type::Struct(_), .. } => {
                let symbols =
                    self.part_symbols.get(ty).into_iter().flatten().map(|&it| &self.symbols[it]);
                symbols.map(|symbol| symbol.offered_as(&symbol.name)).collect()
            }
            Owner::Value { ty: Type::Contract(id), .. } => {
                self.offered_members(*id, |entry| entry.public.is_some())
            }
            Owner::Value { ty: Type::Address, .. } => {
                vec![
                    property("balance", "u256", "The wei that the account has."),
                    property("codeSize", "u256", "The number of bytes of the account's code."),
                ]
            }
            Owner::Value { ty: Type::Array(element), is_in_storage: true } => {
                let element = self.program.type_name(element);
                vec![
                    length("The number of elements."),
                    function(
                        "push",
                        &format!("(element: {element})"),
                        "Adds an element at the end.",
                    ),
                    function(
                        "pop",
                        &format!("() -> {element}"),
                        "Removes the last element, and gives it.",
                    ),
                ]
            }
            Owner::Value { ty, .. } if ty.is_byte_string() => vec![length("The number of bytes.")],
            Owner::Value { ty, .. } if ty.element().is_some() => {
                vec![length("The number of elements.")]
            }
            _ => Vec::new(),
        }
    }
}

/// `None` if there is no such member. `Some(None)` if there is one, but an error has been reported.
type Lookup = Option<Option<Denotation>>;
