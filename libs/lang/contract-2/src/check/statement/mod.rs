//! The bodies of functions. This file has the simple statements, and [`control`] the others.

mod control;

use ct_source::editing::PROBE;
use ct_source::parse::Name;
use ct_source::text::{code, count};
use ct_source::{Diagnostic, Span};

use super::coerce::TypingKind;
use super::effects::{Action, Trace};
use super::expression::Denotation;
use super::names::{Entry, LocalKind, Meaning};
use super::{Checker, check_all, is_unknown};
use crate::ast::{self, ItemKind, StatementKind as Written};
use crate::program::{
    BinaryOp, Block, Body, Expr, ExprKind, Failure, FunctionId, Place, Root, Statement,
    StatementKind,
};
use crate::types::{ContractId, Type};

/// Whether a run can get past a statement.
#[derive(Clone, Copy, PartialEq)]
enum Flow {
    Continues,
    Stops,
}

impl<'a> Checker<'a> {
    pub fn check_function(&mut self, id: FunctionId) {
        let source = self.functions[id];
        self.enter_declaration(source);
        self.body.function = Some(id);
        match &source.item.kind {
            ItemKind::Function(function) => self.check_body(id, function),
            ItemKind::Const(..) => self.make_constant_getter(id, source.item.name),
            _ => {}
        }
        let body = std::mem::take(&mut self.body);
        self.traces.push(Trace { actions: body.actions });
        let function = &mut self.program.functions[id];
        function.callees = body.callees;
        function.events = body.events;
        function.errors = body.errors;
        if source.item.role().is_some() {
            function.locals = body.locals;
        }
    }

    fn check_body(&mut self, id: FunctionId, function: &'a ast::Function<'a>) {
        let item = self.functions[id].item;
        for (position, param) in function.params.iter().enumerate() {
            let ty = self.program.functions[id].params()[position].ty.clone();
            self.declare_local(param.name, ty, LocalKind::Parameter, item.extent.after());
        }
        let base_arguments =
            check_all(&function.base_calls, |(base, args)| self.base_call(*base, args));
        if let (Some(owner), Some(base_arguments), ast::Role::Constructor) =
            (self.body.contract, base_arguments, function.role)
            && let Some(constructor) = &mut self.program.contracts[owner].constructor
        {
            constructor.base_arguments = base_arguments;
        }
        let Some(body) = &function.body else { return };
        let (statements, flow) = self.block(body);
        if flow == Flow::Continues && !function.results.is_empty() {
            let message =
                format!("{} can reach its end without giving a result", code(item.name.text));
            let error = Diagnostic::error(body.end, message)
                .related(function.results[0].span, "it promises this");
            self.report(error.help("end every path with `return` or `throw`"));
        }
        self.program.functions[id].body = Body::Statements(statements);
    }

    /// A constructor's arguments for that of a base.
    fn base_call(
        &mut self,
        name: Name<'a>,
        args: &'a [ast::Expr<'a>],
    ) -> Option<(ContractId, Vec<Expr>)> {
        let owner = self.body.contract?;
        let Some(&Entry { meaning: Meaning::Type(Type::Contract(base)), symbol, .. }) =
            self.globals.get(name.text)
        else {
            return self.unknown_name(name, "contract");
        };
        self.symbols.refer(name.span, symbol);
        if base == owner || !self.program.contracts[owner].ancestry.contains(&base) {
            let own_name = &self.program.contracts[owner].name;
            let error = Diagnostic::error(
                name.span,
                format!("{} is no base of {}", code(name.text), code(own_name)),
            );
            return self.fail(
                error.help(format!("make it one with `Contract {own_name} : {}`", name.text)),
            );
        }
        let values = match self.program.contracts[base].constructor.as_ref().map(|it| it.function) {
            Some(constructor) => self.arguments_of(constructor, args, name.span)?,
            None => self.arguments(name.text, &[], args, name.span)?,
        };
        Some((base, values))
    }

    fn block(&mut self, written: &'a ast::Block<'a>) -> (Block, Flow) {
        self.in_scope(|checker| {
            let mut statements = Vec::new();
            let mut flow = Flow::Continues;
            for statement in &written.statements {
                let (kind, own_flow) = checker.statement(statement, written.end);
                if kind.is_none() && !checker.diagnostics.has_errors() {
                    // Without an error, the program would be built with this statement left out.
                    checker.report(Diagnostic::error(statement.span, "this cannot be compiled"));
                }
                statements.extend(kind.map(|kind| Statement { kind, span: statement.span }));
                if own_flow == Flow::Stops {
                    flow = Flow::Stops;
                }
            }
            (statements, flow)
        })
    }

    /// `end` is the end of the block, up to which a new local lasts.
    fn statement(
        &mut self,
        written: &'a ast::Statement<'a>,
        end: Span,
    ) -> (Option<StatementKind>, Flow) {
        let span = written.span;
        let kind = match &written.kind {
            Written::If(arms, otherwise) => return self.if_statement(arms, otherwise.as_ref()),
            Written::While(test, body) => return self.while_loop(test, body),
            Written::Switch(subject, cases, otherwise) => {
                return self.switch(subject, cases, otherwise.as_ref(), span);
            }
            Written::Break | Written::Continue => return (self.loop_exit(written), Flow::Stops),
            Written::Return(_) | Written::Throw(_) | Written::Broken => {
                return (self.exit(written), Flow::Stops);
            }
            Written::For(name, first, last, body) => {
                self.for_loop(*name, first, last.as_ref(), body)
            }
            Written::Declare { is_var, names, ty, value } => {
                let kind = if *is_var { LocalKind::Var } else { LocalKind::Let };
                let value = self.initial_value(kind, names, ty.as_ref(), value.as_ref());
                self.declare_locals(kind, names, value, end)
            }
            Written::Reference(name, place) => self.reference(*name, place, end),
            Written::Assign(target, None, value) => self.assign(target, value),
            Written::Assign(target, Some((op, op_span)), value) => {
                self.update(target, *op, *op_span, value)
            }
            Written::Delete(target) => self.delete(target),
            Written::Evaluate(call) => self.evaluate(call),
            Written::Emit(event) => self.emit(event),
        };
        (kind, Flow::Continues)
    }

    /// The value of a declaration if it is right, and its type if that is known.
    fn initial_value(
        &mut self,
        kind: LocalKind,
        names: &[Name],
        ty: Option<&'a ast::TypeExpr<'a>>,
        value: Option<&'a ast::Expr<'a>>,
    ) -> (Option<Expr>, Option<Type>) {
        let span = names[0].span;
        let declared = ty.map(|written| self.value_type(written).unwrap_or_else(Type::nothing));
        let value = match (&declared, value) {
            (Some(ty), Some(value)) if !is_unknown(ty) => self.expect(value, ty),
            (Some(_), Some(value)) => self.expression(value).and(None),
            (None, Some(value)) if names.len() == 1 => self.single_value(value),
            (None, Some(value)) => self
                .expression(value)
                .and_then(|it| self.settle(it))
                .and_then(|it| self.with_parts(it, names.len())),
            (Some(ty), None) => {
                if kind == LocalKind::Let {
                    let message = "this `let` stays zero, since it cannot be set later";
                    let warning = Diagnostic::warning(span, message);
                    self.report(warning.help("give it its value here, or declare it with `var`"));
                }
                Some(Expr { kind: ExprKind::Zero, ty: ty.clone(), span })
            }
            (_, None) if kind == LocalKind::Let => self.fail(Diagnostic::error(
                span,
                "a `let` needs its value, since it cannot be set later",
            )),
            (_, None) => self.fail(
                Diagnostic::error(span, "a `var` needs a type or a value")
                    .help("write `var n: u256;` or `var n = 1;`"),
            ),
        };
        let ty = value.as_ref().map(|value| value.ty.clone()).or(declared);
        (value, ty)
    }

    fn with_parts(&mut self, value: Expr, wanted: usize) -> Option<Expr> {
        let found = value.ty.parts().len();
        if found == wanted {
            return Some(value);
        }
        self.fail(Diagnostic::error(
            value.span,
            format!("this gives {}, but {wanted} are needed", count(found, "value")),
        ))
    }

    fn declare_locals(
        &mut self,
        kind: LocalKind,
        names: &[Name<'a>],
        (value, ty): (Option<Expr>, Option<Type>),
        end: Span,
    ) -> Option<StatementKind> {
        let mut locals = Vec::new();
        for (position, &name) in names.iter().enumerate() {
            let part = ty.as_ref().and_then(|ty| ty.parts().get(position).cloned());
            locals.push(self.declare_local(name, part.unwrap_or_else(Type::nothing), kind, end));
        }
        Some(StatementKind::Declare(locals, value?))
    }

    fn reference(
        &mut self,
        name: Name<'a>,
        written: &'a ast::Expr<'a>,
        end: Span,
    ) -> Option<StatementKind> {
        let Some((place, ty)) = self.stored_place(written) else {
            self.declare_local(name, Type::nothing(), LocalKind::Let, end);
            return None;
        };
        let (field, depth) = self.position_in_field(&place).expect("the place is in a field");
        let local = self.declare_local(name, ty, LocalKind::Reference { field, depth }, end);
        let local =
            local.or_else(|| self.fail(Diagnostic::error(name.span, "a `ref` needs a name")))?;
        self.note_reference(local, &place);
        Some(StatementKind::Reference(local, place))
    }

    fn stored_place(&mut self, written: &'a ast::Expr<'a>) -> Option<(Place, Type)> {
        if let Denotation::Place(place, ty) = self.denotation(written)? {
            let is_stored = match place.root {
                Root::Field(field) => !self.program.fields[field].is_immutable,
                Root::Reference(_) => true,
                Root::Local(_) | Root::Value(_) => false,
            };
            if is_stored {
                return self.check_writable(&place, written.span).map(|()| (place, ty));
            }
        }
        let error =
            Diagnostic::error(written.span, "a `ref` names a place in storage, which this is not");
        self.fail(error.help("use `let` or `var` for a copy"))
    }

    fn assign(
        &mut self,
        target: &'a ast::Expr<'a>,
        value: &'a ast::Expr<'a>,
    ) -> Option<StatementKind> {
        let targets = match &target.kind {
            ast::ExprKind::Tuple(parts) => &parts[..],
            _ => std::slice::from_ref(target),
        };
        let places = check_all(targets, |it| match it.kind {
            ast::ExprKind::Name(Name { text: "_", .. }) => Some(None),
            _ => self.assigned_target(it).map(Some),
        });
        let typing = self.expression(value);
        let (places, typing) = places.zip(typing)?;

        // What is dropped keeps the type that it has by itself.
        let mut types = Vec::new();
        for (position, place) in places.iter().enumerate() {
            types.push(match (place, &typing.kind) {
                (Some((_, ty)), _) => ty.clone(),
                (None, TypingKind::Tuple(parts)) if position < parts.len() => {
                    self.natural_type(&parts[position])?
                }
                (None, _) => {
                    self.natural_type(&typing)?.parts().get(position).cloned().unwrap_or(Type::INT)
                }
            });
        }
        let value = self.coerce(typing, &Type::of_parts(types))?;
        for (place, written) in places.iter().zip(targets) {
            if let Some((place, ty)) = place {
                self.note_write(place, ty.is_aggregate(), written.span);
            }
        }
        Some(StatementKind::Assign(
            places.into_iter().map(|it| it.map(|(place, _)| place)).collect(),
            value,
        ))
    }

    fn assigned_target(&mut self, written: &'a ast::Expr<'a>) -> Option<(Place, Type)> {
        let (place, ty) = self.target(written)?;
        if self.has_dict(&ty) {
            let error = Diagnostic::error(
                written.span,
                format!("{} cannot be assigned whole, because of its `Dict`", self.quote(&ty)),
            );
            return self.fail(error.help("assign its parts one by one"));
        }
        Some((place, ty))
    }

    fn update(
        &mut self,
        target: &'a ast::Expr<'a>,
        op: BinaryOp,
        op_span: Span,
        value: &'a ast::Expr<'a>,
    ) -> Option<StatementKind> {
        let place = self.target(target);
        let operand = self.expression(value);
        let ((place, ty), operand) = place.zip(operand)?;
        let link = self.link(&ty, target.span, op, op_span, operand)?;
        if link.ty != ty {
            // The result would be wider than the place.
            return self.coerce(link.operand.into(), &ty).and(None);
        }
        self.note_write(&place, false, target.span);
        Some(StatementKind::Update(place, link))
    }

    fn delete(&mut self, target: &'a ast::Expr<'a>) -> Option<StatementKind> {
        let (place, ty) = self.target(target)?;
        if let Type::Dict(..) = ty {
            let error = Diagnostic::error(
                target.span,
                "a `Dict` cannot be deleted, since it does not know its keys",
            );
            return self.fail(error.help("delete its entries one by one"));
        }
        self.note_write(&place, ty.is_aggregate(), target.span);
        Some(StatementKind::Delete(place))
    }

    fn evaluate(&mut self, written: &'a ast::Expr<'a>) -> Option<StatementKind> {
        let ast::ExprKind::Call(callee, args) = &written.kind else {
            if let ast::ExprKind::Conditional(..) = written.kind {
                let error = Diagnostic::error(written.span, "`?:` is no statement");
                return self.fail(error.help("write `if (…) { … } else { … }`"));
            }
            let value = self.expression(written)?;
            if let TypingKind::Typed(creation @ Expr { kind: ExprKind::Create(_), .. }) = value.kind
            {
                return Some(StatementKind::Evaluate(creation));
            }
            let error = Diagnostic::error(written.span, "this does nothing with its value");
            return self.fail(error.help("a statement is a call or an assignment"));
        };
        match self.denotation(callee) {
            Some(Denotation::Builtin(function))
                if matches!(function.name, "require" | "assert") =>
            {
                self.refuse_options(args);
                self.require(function.name, &args.values, written.span)
            }
            Some(denotation) => self
                .call_of(denotation, callee.span, args, written.span)
                .map(StatementKind::Evaluate),
            None => self.skip_arguments(args).and(None),
        }
    }

    fn require(
        &mut self,
        name: &str,
        args: &'a [ast::Expr<'a>],
        span: Span,
    ) -> Option<StatementKind> {
        let (test, reason) = match args {
            [test] => (test, None),
            [test, reason] if name == "require" => (test, Some(reason)),
            _ if name == "require" => {
                return self
                    .fail(Diagnostic::error(span, "`require` takes a test, and perhaps a reason"));
            }
            _ => return self.fail(Diagnostic::wrong_argument_count(span, name, 1, args.len())),
        };
        let test = self.expect(test, &Type::Bool);
        let failure = if name == "assert" {
            Some(Failure::Assertion)
        } else {
            self.maybe(|checker| checker.failure(reason))
        };
        Some(StatementKind::Require(test?, failure?))
    }

    /// What follows `throw`, or the test of `require`.
    fn failure(&mut self, reason: Option<&'a ast::Expr<'a>>) -> Option<Failure> {
        let Some(reason) = reason else { return Some(Failure::NoData) };
        let value = match &reason.kind {
            ast::ExprKind::Call(callee, args) => match self.denotation(callee) {
                Some(Denotation::Error(error)) => {
                    self.refuse_options(args);
                    let declared = &self.program.errors[error];
                    let params: Vec<Type> =
                        declared.params.iter().map(|param| param.ty.clone()).collect();
                    let args =
                        self.arguments(&declared.name.clone(), &params, &args.values, reason.span)?;
                    self.body.errors.push(error);
                    return Some(Failure::Error(error, args));
                }
                Some(other) => self.call_of(other, callee.span, args, reason.span)?,
                None => self.skip_arguments(args)?,
            },
            _ => match self.denotation(reason)? {
                Denotation::Error(_) => {
                    let error = Diagnostic::error(
                        reason.span,
                        "an error needs its parentheses, even if they are empty",
                    );
                    return self.fail(error.fix(reason.span.after(), "()"));
                }
                other => self.value_of(other, reason.span).and_then(|it| self.settle_single(it))?,
            },
        };
        match value.ty {
            Type::String => Some(Failure::Message(value)),
            Type::Bytes => Some(Failure::Data(value)),
            _ => self.fail(Diagnostic::error(
                value.span,
                format!(
                    "expected an error, a `string` or `bytes`, found {}",
                    self.quote(&value.ty)
                ),
            )),
        }
    }

    fn emit(&mut self, written: &'a ast::Expr<'a>) -> Option<StatementKind> {
        let refusal = Diagnostic::error(written.span, "`emit` takes an event with its arguments");
        let ast::ExprKind::Call(callee, args) = &written.kind else { return self.fail(refusal) };
        if matches!(callee.kind, ast::ExprKind::Name(name) if name.text == PROBE) {
            self.offer_events();
            return None;
        }
        let event = match self.denotation(callee) {
            Some(Denotation::Event(event)) => event,
            Some(_) => return self.fail(refusal),
            None => return self.skip_arguments(args).and(None),
        };
        self.refuse_options(args);
        let declared = &self.program.events[event];
        let params: Vec<Type> = declared.params.iter().map(|(param, _)| param.ty.clone()).collect();
        let args = self.arguments(&declared.name.clone(), &params, &args.values, written.span)?;
        self.body.events.push(event);
        self.note_change(Action::Changes(written.span));
        self.note_chain_use(written.span, "an event");
        Some(StatementKind::Emit(event, args))
    }

    /// `return` or `throw`.
    fn exit(&mut self, written: &'a ast::Statement<'a>) -> Option<StatementKind> {
        let kind = match &written.kind {
            Written::Return(value) => {
                self.return_value(value.as_ref(), written.span).map(StatementKind::Return)
            }
            Written::Throw(reason) => self.failure(reason.as_ref()).map(StatementKind::Throw),
            _ => None,
        };
        self.body.actions.push(if matches!(written.kind, Written::Return(_)) {
            Action::Returns
        } else {
            Action::Throws
        });
        kind
    }

    fn return_value(
        &mut self,
        value: Option<&'a ast::Expr<'a>>,
        span: Span,
    ) -> Option<Option<Expr>> {
        let results = &self.program.functions[self.body.function?].results;
        let has_results = !results.is_empty();
        let ty = Type::of_results(results);
        match value {
            Some(value) if has_results && is_unknown(&ty) => self.expression(value).and(None),
            Some(value) if has_results => self.expect(value, &ty).map(Some),
            Some(value) => {
                let typing = match self.denotation(value)? {
                    Denotation::Value(typing) => typing,
                    other => self.value_of(other, value.span)?,
                };
                let found = self.settle(typing)?;
                let error = Diagnostic::error(value.span, "this function has no result");
                self.fail(match is_unknown(&found.ty) {
                    true => error.help("make the call a statement, and write `return;` after it"),
                    false => error.help(format!(
                        "to give it one, write `-> {}` after its parameters",
                        self.program.type_name(&found.ty)
                    )),
                })
            }
            None if has_results => {
                self.fail(Diagnostic::error(span, format!("this must return {}", self.quote(&ty))))
            }
            None => Some(None),
        }
    }
}
