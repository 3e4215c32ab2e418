//! Expressions: literals, names, and the places that are built from them.

use ct_ir::U256;
use ct_source::editing::PROBE;
use ct_source::parse::Name;
use ct_source::text::code;
use ct_source::{Diagnostic, Span};

use super::builtin::{self, Namespace};
use super::coerce::{Typing, TypingKind};
use super::effects::Action;
use super::names::{Entry, LocalKind, Meaning};
use super::types::built_in_type;
use super::{Checker, check_all, is_unknown};
use crate::ast::{self, ExprKind as Written};
use crate::program::{ErrorId, EventId, Expr, ExprKind, FieldId, FunctionId, Place, Root, Step};
use crate::types::Type;

/// What an expression stands for. Only a value can be used as it is.
pub(super) enum Denotation {
    Value(Typing),
    /// A place that has not been read yet, with its type. It may hold a `Dict`.
    Place(Place, Type),
    Type(Type),
    This,
    Namespace(Namespace),
    Function(FunctionId),
    Builtin(&'static builtin::Function),
    /// `Token.transfer`, of which only the selector can be taken.
    Declared(FunctionId),
    /// `token.transfer`, with the contract.
    Remote(Expr, FunctionId),
    Push(Place, Type),
    Pop(Place, Type),
    /// `u8.wrap`
    Wrap(Type),
    Event(EventId),
    Error(ErrorId),
}

impl From<Expr> for Denotation {
    fn from(expression: Expr) -> Self {
        Self::Value(expression.into())
    }
}

impl<'a> Checker<'a> {
    /// Checks an expression that must be a value.
    pub fn expression(&mut self, written: &'a ast::Expr<'a>) -> Option<Typing> {
        let denotation = self.denotation(written)?;
        self.value_of(denotation, written.span)
    }

    pub fn denotation(&mut self, written: &'a ast::Expr<'a>) -> Option<Denotation> {
        self.depth += 1;
        let denotation = self.denotation_of_kind(written);
        self.depth -= 1;
        denotation
    }

    fn denotation_of_kind(&mut self, written: &'a ast::Expr<'a>) -> Option<Denotation> {
        let span = written.span;
        let typed = |kind, ty| TypingKind::Typed(Expr { kind, ty, span });
        let kind = match &written.kind {
            Written::Name(name) => return self.name(*name),
            Written::This => return Some(Denotation::This),
            Written::Member(subject, member) => return self.member(subject, *member, span),
            Written::Index(parts) => return self.index(&parts[0], &parts[1]),
            Written::Number(number) => TypingKind::Number(number.clone()),
            Written::Bool(truth) => typed(ExprKind::Scalar(U256::from(*truth)), Type::Bool),
            Written::String(text) => TypingKind::Text(text[..].into()),
            Written::Hex(bytes) => typed(ExprKind::Bytes(bytes[..].into()), Type::Bytes),
            Written::Tuple(parts) => {
                TypingKind::Tuple(check_all(parts, |part| self.part_of_tuple(part))?)
            }
            Written::Array(elements) => {
                TypingKind::Array(check_all(elements, |it| self.expression(it))?)
            }
            Written::Unary(op, operand) => self.unary(*op, operand, span)?.kind,
            Written::Chain(first, links) => self.chain(first, links)?.kind,
            Written::Conditional(arms, otherwise) => self.conditional(arms, otherwise, span)?.kind,
            Written::Slice(parts) => TypingKind::Typed(self.slice(parts, span)?),
            Written::Call(callee, args) => self.call(callee, args, span)?.kind,
            Written::Decode(types, args) => TypingKind::Typed(self.decode(types, args, span)?),
            Written::New(ty, args) => TypingKind::Typed(self.new_value(ty, args.as_ref(), span)?),
        };
        Some(Denotation::Value(Typing { kind, span }))
    }

    fn part_of_tuple(&mut self, written: &'a ast::Expr<'a>) -> Option<Typing> {
        let part = self.expression(written)?;
        if matches!(part.kind, TypingKind::Tuple(_)) || matches!(part.ty(), Some(Type::Tuple(_))) {
            return self.fail(Diagnostic::error(written.span, "each part of a tuple is one value"));
        }
        Some(part)
    }

    pub fn value_of(&mut self, denotation: Denotation, span: Span) -> Option<Typing> {
        let (what, help) = match denotation {
            Denotation::Value(value) if value.ty().is_some_and(is_unknown) => {
                let error = Diagnostic::error(span, "this gives no value");
                return self.fail(error.help("a call without a result is a statement of its own"));
            }
            Denotation::Value(value) => return Some(value),
            Denotation::Place(_, ty) if self.has_dict(&ty) => {
                let message = format!(
                    "{} is no value, since a `Dict` does not know its keys",
                    self.quote(&ty)
                );
                return self.fail(
                    Diagnostic::error(span, message)
                        .help("read one entry of it, or name it with `ref`"),
                );
            }
            Denotation::Place(place, ty) => {
                let value = self.read(place, ty, span);
                return Some(self.folded(value).into());
            }
            Denotation::Type(Type::Struct(_)) => {
                ("a type", "to make a value of it, write `new` before it")
            }
            Denotation::Type(_) => ("a type", "a type can convert a value, as in `u8(x)`"),
            Denotation::This => ("`this`", "the contract's own address is `address(this)`"),
            Denotation::Namespace(_) => {
                ("a group of built-ins", "name one of its members after a `.`")
            }
            Denotation::Event(_) => ("an event", "write `emit` before it"),
            Denotation::Error(_) => {
                ("an error", "write `throw` before it, or pass it to `require`")
            }
            Denotation::Declared(_) => (
                "a function of a contract",
                "call it on a value of that contract, or take its `.selector`",
            ),
            _ => ("a function", "to call it, write its arguments in parentheses"),
        };
        self.fail(Diagnostic::error(span, format!("expected a value, found {what}")).help(help))
    }

    pub fn read(&mut self, place: Place, ty: Type, span: Span) -> Expr {
        self.note_access(&place, span);
        if matches!(place.root, Root::Field(_) | Root::Reference(_)) {
            self.body.actions.push(Action::Reads);
        }
        Expr { kind: ExprKind::Read(place), ty, span }
    }

    fn name(&mut self, name: Name) -> Option<Denotation> {
        if name.text == PROBE {
            self.offer_values();
            return None;
        }
        if let Some(&local) = self.body.scope.get(name.text) {
            let declaration = self.body.declarations[local];
            self.symbols.refer(name.span, declaration.symbol);
            let mut root = Root::Local(local);
            if let LocalKind::Reference { .. } = declaration.kind {
                self.body.actions.push(Action::Uses(local, name.span));
                root = Root::Reference(local);
            }
            let ty = self.body.locals[local].ty.clone();
            return (!is_unknown(&ty))
                .then(|| Denotation::Place(Place { root, steps: Vec::new() }, ty));
        }
        if let Some(entry) = self.entry(name.text).cloned() {
            return self.declared(name, &entry);
        }
        if let Some(ty) = built_in_type(name.text) {
            return Some(Denotation::Type(ty));
        }
        builtin::named(name.text).or_else(|| self.unknown_name(name, "name"))
    }

    /// What a name means if it is that of a declaration.
    pub fn declared(&mut self, name: Name, entry: &Entry) -> Option<Denotation> {
        self.symbols.refer(name.span, entry.symbol);
        Some(match entry.meaning {
            Meaning::Type(ref ty) => Denotation::Type(ty.clone()),
            Meaning::Function(function) => Denotation::Function(function),
            Meaning::Constant(constant) => self.constant_value(constant, name.span)?.into(),
            Meaning::Field(field) => return self.field(field, name.span),
            Meaning::Event(event) => Denotation::Event(event),
            Meaning::Error(error) => Denotation::Error(error),
        })
    }

    fn field(&mut self, field: FieldId, span: Span) -> Option<Denotation> {
        if self.body.function.is_none() {
            return self.fail(Diagnostic::error(
                span,
                "a field is not known until the program runs, so it is no constant",
            ));
        }
        let ty = self.program.fields[field].ty.clone();
        (!is_unknown(&ty))
            .then(|| Denotation::Place(Place { root: Root::Field(field), steps: Vec::new() }, ty))
    }

    /// A place or a value, as a place to take further steps from.
    pub fn place_of(&mut self, denotation: Denotation, span: Span) -> Option<(Place, Type)> {
        if let Denotation::Place(place, ty) = denotation {
            return Some((place, ty));
        }
        let typing = self.value_of(denotation, span)?;
        let value = self.settle_single(typing)?;
        let ty = value.ty.clone();
        Some((Place { root: Root::Value(Box::new(value)), steps: Vec::new() }, ty))
    }

    fn index(
        &mut self,
        subject: &'a ast::Expr<'a>,
        index: &'a ast::Expr<'a>,
    ) -> Option<Denotation> {
        let whole = self.denotation(subject).and_then(|it| self.place_of(it, subject.span));
        let key = self.expression(index);
        let ((mut place, ty), key) = whole.zip(key)?;
        let (step, part) = match &ty {
            Type::Dict(key_type, entry) => {
                (Step::Key(self.coerce(key, key_type)?), Type::clone(entry))
            }
            Type::Array(element) => (Step::Index(self.position(key)?), Type::clone(element)),
            Type::FixedArray(element, length) => {
                if matches!(&key.kind, TypingKind::Number(number) if number.value >= (*length).into())
                {
                    let message = format!(
                        "this index is out of range, since the last of {} is {}",
                        self.quote(&ty),
                        length - 1
                    );
                    return self.fail(Diagnostic::error(index.span, message));
                }
                (Step::Index(self.position(key)?), Type::clone(element))
            }
            Type::Bytes | Type::String => (Step::Index(self.position(key)?), Type::U8),
            _ => {
                let error = Diagnostic::error(
                    subject.span,
                    format!("{} cannot be indexed", self.quote(&ty)),
                );
                return self.fail(match ty {
                    Type::FixedBytes(_) => error.help("`abi.encodePacked(…)` makes `bytes` of it"),
                    _ => error,
                });
            }
        };
        place.steps.push(step);
        Some(Denotation::Place(place, part))
    }

    /// An index or a bound, which may be of any integer type.
    fn position(&mut self, typing: Typing) -> Option<Expr> {
        if matches!(&typing.kind, TypingKind::Number(number) if number.value < 0.into()) {
            let error = Diagnostic::error(typing.span, "a negative index is out of range");
            return self.fail(error.help("to count from the end, subtract from the `.length`"));
        }
        match typing.ty() {
            Some(Type::Int(_)) => self.settle(typing),
            _ => self.unsigned_literal(typing),
        }
    }

    fn slice(&mut self, [text, from, to]: &'a [ast::Expr<'a>; 3], span: Span) -> Option<Expr> {
        let text = self.single_value(text);
        let from = self.expression(from).and_then(|it| self.position(it));
        let to = self.expression(to).and_then(|it| self.position(it));
        let text = text?;
        if !text.ty.is_byte_string() {
            let message = format!(
                "only `bytes` and `string` can be sliced, and this is {}",
                self.quote(&text.ty)
            );
            return self.fail(Diagnostic::error(text.span, message));
        }
        Some(Expr {
            ty: text.ty.clone(),
            kind: ExprKind::Slice(Box::new([text, from?, to?])),
            span,
        })
    }

    /// Checks the target of an assignment or of `delete`.
    pub fn target(&mut self, written: &'a ast::Expr<'a>) -> Option<(Place, Type)> {
        let (place, ty) = match self.denotation(written)? {
            Denotation::Place(place, ty) => (place, ty),
            other => {
                let help = match other {
                    Denotation::Value(Typing {
                        kind: TypingKind::Typed(Expr { kind: ExprKind::Length(_), .. }),
                        ..
                    }) => {
                        "a length changes with `push`, `pop` or `delete`, or by assigning the whole"
                    }
                    _ => "only a `var`, a field, or a part of one can",
                };
                return self.fail(
                    Diagnostic::error(written.span, "this cannot be assigned to").help(help),
                );
            }
        };
        self.check_writable(&place, written.span)?;
        Some((place, ty))
    }

    pub fn check_writable(&mut self, place: &Place, span: Span) -> Option<()> {
        let refuse = |message: String, help: &str| Diagnostic::error(span, message).help(help);
        let mut ty = match place.root {
            Root::Value(_) => {
                return self.fail(refuse(
                    "this is part of a value that is not kept".into(),
                    "put the value in a `var` first",
                ));
            }
            Root::Local(local) | Root::Reference(local) => {
                let name = code(&self.body.locals[local].name);
                let declaration = self.body.declarations[local];
                let error = match declaration.kind {
                    LocalKind::Let => Some(refuse(
                        format!("{name} is a `let`, so it cannot be changed"),
                        "declare it with `var`",
                    )),
                    LocalKind::Parameter => Some(refuse(
                        format!("{name} is a parameter, so it cannot be changed"),
                        self.parameter_help(local),
                    )),
                    LocalKind::LoopVariable => Some(refuse(
                        format!("{name} belongs to its loop, so it cannot be changed"),
                        "copy it to a `var`",
                    )),
                    LocalKind::Var | LocalKind::Reference { .. } => None,
                };
                if let Some(error) = error {
                    return self.fail(
                        error.related(self.symbols[declaration.symbol].span, "declared here"),
                    );
                }
                let changed_depth = &mut self.body.locals[local].changed_depth;
                *changed_depth = place.steps.len().max(*changed_depth);
                self.body.locals[local].ty.clone()
            }
            Root::Field(field) => {
                let role =
                    self.body.function.and_then(|function| self.functions[function].item.role());
                let declared = &self.program.fields[field];
                if declared.is_immutable && role != Some(ast::Role::Constructor) {
                    let message = format!(
                        "{} is a `let` field, so only the constructor can set it",
                        code(&declared.name)
                    );
                    return self.fail(refuse(message, "leave out `let` to keep it in storage"));
                }
                declared.ty.clone()
            }
        };
        for step in &place.steps {
            if ty.is_byte_string() {
                return self.fail(refuse(
                    format!("{} cannot be changed in place", self.quote(&ty)),
                    "build a new one from slices, with `+`",
                ));
            }
            ty = self.type_after(&ty, step);
        }
        Some(())
    }

    fn parameter_help(&self, local: crate::program::LocalId) -> &'static str {
        match self.entry(&self.body.locals[local].name) {
            Some(Entry { meaning: Meaning::Field(_), .. }) => {
                "it hides the field of that name, which is written with `this.` before it"
            }
            _ => "copy it to a `var`",
        }
    }

    /// The type of the part that a step leads to.
    pub fn type_after(&self, whole: &Type, step: &Step) -> Type {
        match step {
            Step::Member(position) => self.program.members(whole)[*position].ty.clone(),
            _ => whole.key_and_part().map_or(Type::U8, |(_, part)| part),
        }
    }
}
