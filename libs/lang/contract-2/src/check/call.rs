//! Calls, conversions and `new`.

use ct_source::text::{code, joined};
use ct_source::{Diagnostic, Span};

use super::coerce::{Typing, TypingKind};
use super::effects::Action;
use super::expression::Denotation;
use super::{Checker, check_all, is_unknown};
use crate::ast::{self, Arguments, Role};
use crate::program::{
    Builtin, Create, CreateOption, Expr, ExprKind, ExternalCall, FunctionId, Mutability, Place,
    Root,
};
use crate::types::{ContractId, IntType, Type};

const ADDRESS_BITS: IntType = IntType::unsigned(160);

/// Whether `to(x)` can be written for an `x` of type `from`.
pub(super) fn is_convertible(from: &Type, to: &Type) -> bool {
    use Type::*;
    match (from, to) {
        (Int(_), Int(_) | Enum(_)) | (Enum(_), Int(_)) => true,
        (Address, Contract(_)) | (Contract(_), Address) | (Bytes, String) | (String, Bytes) => true,
        (Int(int), Address) | (Address, Int(int)) => *int == ADDRESS_BITS,
        (Int(int), FixedBytes(count)) | (FixedBytes(count), Int(int)) => {
            *int == IntType::unsigned(8 * u16::from(*count))
        }
        _ => from == to || from.is_scalar() && *to == String,
    }
}

fn not_callable(value: &Typing) -> Diagnostic {
    let error = Diagnostic::error(value.span, "this is a value, so it cannot be called");
    let TypingKind::Typed(Expr { kind: ExprKind::Read(place), .. }) = &value.kind else {
        return error;
    };
    match place.root {
        Root::Field(_) => error.help("a field is read without parentheses"),
        Root::Local(_) if place.steps.is_empty() => {
            error.help("a local hides any function of the same name")
        }
        _ => error,
    }
}

impl<'a> Checker<'a> {
    pub fn call(
        &mut self,
        callee: &'a ast::Expr<'a>,
        args: &'a Arguments<'a>,
        span: Span,
    ) -> Option<Typing> {
        match self.denotation(callee) {
            Some(Denotation::Builtin(function)) => {
                self.refuse_options(args);
                self.builtin_call(function, &args.values, span)
            }
            Some(other) => self.call_of(other, callee.span, args, span).map(Typing::from),
            None => self.skip_arguments(args).map(Typing::from),
        }
    }

    pub fn call_of(
        &mut self,
        callee: Denotation,
        callee_span: Span,
        args: &'a Arguments<'a>,
        span: Span,
    ) -> Option<Expr> {
        if let Denotation::Remote(target, function) = callee {
            return self.external_call(target, function, args, span);
        }
        self.refuse_options(args);
        let written = &args.values[..];
        match callee {
            Denotation::Function(function) => self.internal_call(function, written, span),
            Denotation::Builtin(function) => {
                let result = self.builtin_call(function, written, span)?;
                self.settle(result)
            }
            Denotation::Type(ty) if !matches!(ty, Type::Struct(_)) => {
                self.conversion(&ty, written, span)
            }
            Denotation::Wrap(ty) => self.wrap(ty, written, span),
            Denotation::Push(array, ty) => self.push(array, &ty, written, span),
            Denotation::Pop(array, ty) => {
                self.arguments("pop", &[], written, span)?;
                self.note_write(&array, true, span);
                // An element that holds a `Dict` is no value, so it can only be dropped.
                let element = ty.element().filter(|it| !self.has_dict(it)).cloned();
                Some(Expr {
                    kind: ExprKind::Pop(array),
                    ty: element.unwrap_or_else(Type::nothing),
                    span,
                })
            }
            other => {
                self.skip_arguments(args);
                let value = self.value_of(other, callee_span)?;
                self.fail(not_callable(&value))
            }
        }
    }

    /// Checks the arguments of a call that has failed, for the errors and the names in them.
    pub fn skip_arguments(&mut self, args: &'a Arguments<'a>) -> Option<Expr> {
        for arg in &args.values {
            self.denotation(arg);
        }
        None
    }

    pub fn refuse_options(&mut self, args: &Arguments) {
        if let Some((option, _)) = args.options.first() {
            self.report(Diagnostic::error(
                option.span,
                "only a call of another contract, or its `new`, takes options",
            ));
        }
    }

    /// Checks arguments against the types of their parameters.
    pub fn arguments(
        &mut self,
        callee: &str,
        params: &[Type],
        written: &'a [ast::Expr<'a>],
        span: Span,
    ) -> Option<Vec<Expr>> {
        if params.len() == written.len() {
            return check_all(written.iter().zip(params), |(arg, ty)| self.expect(arg, ty));
        }
        check_all(written, |arg| self.expression(arg));
        let error = Diagnostic::wrong_argument_count(span, callee, params.len(), written.len());
        if params.is_empty() || params.iter().any(is_unknown) {
            return self.fail(error);
        }
        let help = format!("it takes {}", joined(params.iter().map(|ty| self.quote(ty))));
        self.fail(error.help(help))
    }

    pub fn arguments_of(
        &mut self,
        function: FunctionId,
        written: &'a [ast::Expr<'a>],
        span: Span,
    ) -> Option<Vec<Expr>> {
        let callee = &self.program.functions[function];
        let params: Vec<Type> = callee.params().iter().map(|param| param.ty.clone()).collect();
        let name = callee.name.strip_suffix(".constructor").unwrap_or(&callee.name).to_string();
        self.arguments(&name, &params, written, span)
    }

    fn result_of(&self, function: FunctionId) -> Option<Type> {
        let results = &self.program.functions[function].results;
        results.iter().all(|result| !is_unknown(&result.ty)).then(|| Type::of_results(results))
    }

    fn internal_call(
        &mut self,
        function: FunctionId,
        written: &'a [ast::Expr<'a>],
        span: Span,
    ) -> Option<Expr> {
        if self.body.function.is_none() {
            return self.fail(Diagnostic::error(
                span,
                "a function is not called until the program runs, so this is no constant",
            ));
        }
        if self.functions[function].item.role() != Some(Role::Plain) {
            let error = Diagnostic::error(span, "this runs only for a call from outside");
            return self
                .fail(error.help("move its body to a function, and call that from both places"));
        }
        let args = self.arguments_of(function, written, span)?;
        self.body.callees.push(function);
        self.body.actions.push(Action::Calls(function, span));
        Some(Expr { kind: ExprKind::Call(function, args), ty: self.result_of(function)?, span })
    }

    fn external_call(
        &mut self,
        target: Expr,
        function: FunctionId,
        args: &'a Arguments<'a>,
        span: Span,
    ) -> Option<Expr> {
        let mut options = self.options(args, &["value"], Some(function))?;
        let values = self.arguments_of(function, &args.values, span)?;
        // Only a view that is declared as one is known to be one yet.
        let action = Action::CallsExternal(function, span);
        match self.program.functions[function].mutability {
            Mutability::View => self.body.actions.push(action),
            _ => self.note_change(action),
        }
        self.note_chain_use(span, "a call of a contract");
        let call = ExternalCall {
            target,
            function,
            value: options.pop().map(|(_, value)| value),
            args: values,
        };
        Some(Expr {
            kind: ExprKind::ExternalCall(Box::new(call)),
            ty: self.result_of(function)?,
            span,
        })
    }

    /// The options in braces. `callee` is the function or the constructor that would get the ether.
    fn options(
        &mut self,
        args: &'a Arguments<'a>,
        allowed: &[&str],
        callee: Option<FunctionId>,
    ) -> Option<Vec<(CreateOption, Expr)>> {
        self.check_distinct(args.options.iter().map(|(name, _)| *name));
        let is_payable =
            callee.is_some_and(|it| self.program.functions[it].mutability == Mutability::Payable);
        check_all(&args.options, |(name, value)| match name.text {
            "value" if is_payable => Some((CreateOption::Value, self.expect(value, &Type::U256)?)),
            "value" => self.fail(Diagnostic::error(
                name.span,
                "this sends ether to code that is not `<Payable>`",
            )),
            "salt" if allowed.contains(&"salt") => {
                Some((CreateOption::Salt, self.expect(value, &Type::FixedBytes(32))?))
            }
            other => {
                let error = Diagnostic::error(
                    name.span,
                    format!("there is no option {} here", code(other)),
                );
                self.fail(
                    error.help(format!("it takes {}", joined(allowed.iter().map(|it| code(it))))),
                )
            }
        })
    }

    fn push(
        &mut self,
        array: Place,
        ty: &Type,
        written: &'a [ast::Expr<'a>],
        span: Span,
    ) -> Option<Expr> {
        let element = ty.element().expect("it is an array").clone();
        if self.has_dict(&element) {
            let error = Diagnostic::error(
                span,
                format!("no value can be pushed, since {} holds a `Dict`", self.quote(&element)),
            );
            return self
                .fail(error.help("use a `Dict<u256, …>` and a count in place of the array"));
        }
        let value = self.arguments("push", &[element], written, span)?.remove(0);
        self.note_write(&array, false, span);
        Some(Expr { kind: ExprKind::Push(array, Box::new(value)), ty: Type::nothing(), span })
    }

    fn only_argument(
        &mut self,
        ty: &Type,
        written: &'a [ast::Expr<'a>],
        span: Span,
    ) -> Option<&'a ast::Expr<'a>> {
        match written {
            [only] => Some(only),
            _ => self.fail(Diagnostic::wrong_argument_count(
                span,
                &self.program.type_name(ty),
                1,
                written.len(),
            )),
        }
    }

    fn wrap(&mut self, ty: Type, written: &'a [ast::Expr<'a>], span: Span) -> Option<Expr> {
        let operand = self.only_argument(&ty, written, span)?;
        let mut operand = self.expression(operand)?;
        if let TypingKind::Number(number) = &operand.kind {
            let kind = ExprKind::Scalar(super::evaluate::low_word(&number.value));
            operand = Expr { kind, ty: Type::U256, span }.into();
        }
        let operand = if operand.ty().is_some() {
            self.settle_single(operand)?
        } else {
            // What has no type yet, such as `3 ** n`, is cut only once it has been worked out.
            let widest = Type::Int(IntType { bits: 256, is_signed: ty != Type::U256 });
            self.coerce(operand, &widest)?
        };
        if !matches!(operand.ty, Type::Int(_)) {
            return self.fail(Diagnostic::error(
                operand.span,
                format!("`wrap` takes an integer, not {}", self.quote(&operand.ty)),
            ));
        }
        Some(self.folded(Expr { kind: ExprKind::Wrap(Box::new(operand)), ty, span }))
    }

    fn conversion(&mut self, to: &Type, written: &'a [ast::Expr<'a>], span: Span) -> Option<Expr> {
        let written = self.only_argument(to, written, span)?;
        let operand = match self.denotation(written)? {
            Denotation::This if *to == Type::Address && self.body.contract.is_some() => {
                self.note_builtin(Builtin::This, "address(this)", span);
                return Some(Expr {
                    kind: ExprKind::Builtin(Builtin::This, Vec::new()),
                    ty: Type::Address,
                    span,
                });
            }
            Denotation::This if self.body.contract.is_none() => {
                let error =
                    Diagnostic::error(written.span, "there is no `this` outside a contract");
                return self.fail(error.help("pass the address as an argument"));
            }
            other => self.value_of(other, written.span)?,
        };
        let operand = self.operand_of_conversion(operand, to)?;
        let kind = match &operand.ty {
            from if from == to => return Some(Expr { span, ..operand }),
            from if !is_convertible(from, to) && !self.is_derived(from, to) => {
                return self.inconvertible(from, to, span);
            }
            from if from.is_scalar() && *to == Type::String => ExprKind::Show(Box::new(operand)),
            _ => ExprKind::Convert(Box::new(operand)),
        };
        Some(self.folded(Expr { kind, ty: to.clone(), span }))
    }

    /// Gives a literal the type from which it can be converted.
    fn operand_of_conversion(&mut self, operand: Typing, to: &Type) -> Option<Expr> {
        match (&operand.kind, to) {
            (TypingKind::Typed(_) | TypingKind::Text(_), _) => self.settle_single(operand),
            (_, Type::Int(_)) => self.coerce(operand, to),
            (_, Type::Address) => self.coerce(operand, &Type::Int(ADDRESS_BITS)),
            (_, Type::FixedBytes(count)) => {
                self.coerce(operand, &Type::Int(IntType::unsigned(8 * u16::from(*count))))
            }
            (TypingKind::Number(number), Type::Enum(id))
                if number.value < 0.into()
                    || number.value >= self.program.enums[*id].items.len().into() =>
            {
                self.fail(Diagnostic::error(
                    operand.span,
                    format!("{} has no item of this number", self.quote(to)),
                ))
            }
            (_, Type::Enum(_)) => self.coerce(operand, &Type::U8),
            _ => self.settle_single(operand),
        }
    }

    fn inconvertible<T>(&mut self, from: &Type, to: &Type, span: Span) -> Option<T> {
        let error = Diagnostic::error(
            span,
            format!("{} cannot be converted to {}", self.quote(from), self.quote(to)),
        );
        let name = self.program.type_name(to);
        let between = match (from, to) {
            (Type::Bool, _) => return self.fail(error.help("write `… ? 1 : 0`")),
            (_, Type::Bool) => return self.fail(error.help("compare it, as in `… != 0`")),
            (_, Type::Bytes) if from.is_scalar() => {
                return self.fail(error.help("write `abi.encodePacked(…)`"));
            }
            (Type::FixedBytes(old), Type::FixedBytes(new)) => {
                let (old, new) = (8 * u16::from(*old), 8 * u16::from(*new));
                let number = if old > new {
                    format!("u{new}(u{old}(…) >> {})", old - new)
                } else {
                    format!("u{new}(u{old}(…)) << {}", new - old)
                };
                return self.fail(error.help(format!("write `{name}({number})`")));
            }
            (Type::Bytes | Type::String, Type::FixedBytes(count)) => {
                let data = if *from == Type::String { "bytes(text)" } else { "data" };
                let padding = if *count < 32 { " + abi.encode(0)" } else { "" };
                let help = format!(
                    "`abi.decode<{name}>({data}[0..{count}]{padding})` reads the first bytes; `keccak256(…)` gives a hash"
                );
                return self.fail(error.help(help));
            }
            (Type::Bytes, _) if to.is_scalar() => {
                return self.fail(error.help(format!("write `abi.decode<{name}>(…)`")));
            }
            (Type::Contract(_), _) | (_, Type::Contract(_)) => "address".to_string(),
            (Type::FixedBytes(count), _) | (Type::Int(_), Type::FixedBytes(count)) => {
                format!("u{}", 8 * u16::from(*count))
            }
            (Type::Address, _) | (Type::Int(_), Type::Address) => "u160".into(),
            _ => return self.fail(error),
        };
        self.fail(error.help(format!("convert it to `{between}` first")))
    }

    /// `new T[n]`, `new Struct(…)` or `new Contract(…)`.
    pub fn new_value(
        &mut self,
        written: &'a ast::TypeExpr<'a>,
        args: Option<&'a Arguments<'a>>,
        span: Span,
    ) -> Option<Expr> {
        let Some(args) = args else { return self.new_array(written, span) };
        let Some(ty) = self.value_type(written) else { return self.skip_arguments(args) };
        match ty {
            Type::Contract(contract) => self.create(contract, args, span),
            Type::Struct(_) => {
                self.check_is_measured(&ty, span)?;
                self.refuse_options(args);
                let members: Vec<Type> =
                    self.program.members(&ty).iter().map(|member| member.ty.clone()).collect();
                let values =
                    self.arguments(&self.program.type_name(&ty), &members, &args.values, span)?;
                Some(Expr { kind: ExprKind::Aggregate(values), ty, span })
            }
            Type::Array(element) => {
                let help = format!("write `new {}[n]`", self.program.type_name(&element));
                self.fail(
                    Diagnostic::error(span, "the length of a new array goes in its brackets")
                        .help(help),
                )
            }
            _ => self.fail(Diagnostic::error(
                span,
                format!("`new` makes a struct, an array or a contract, not {}", self.quote(&ty)),
            )),
        }
    }

    fn new_array(&mut self, written: &'a ast::TypeExpr<'a>, span: Span) -> Option<Expr> {
        let Some((Some(length), dimensions)) = written.dimensions.split_last() else {
            let error = Diagnostic::error(span, "`new` needs arguments or a length");
            return self.fail(error.help("write `new Point(1, 2)`, or `new u256[n]`"));
        };
        let element = self.resolve_with(written, dimensions);
        let length = self.length_of_new_array(length)?;
        let ty = Type::Array(element?.into());
        self.check_is_measured(&ty, span)?;
        self.check_size(&ty, written.span)?;
        if self.has_dict(&ty) {
            return self.fail(Diagnostic::error(
                span,
                format!("{} can only be part of a field", self.quote(&ty)),
            ));
        }
        Some(Expr { kind: ExprKind::NewArray(Box::new(length)), ty, span })
    }

    /// Like an index, it may be of any integer type. A negative one fails its conversion.
    fn length_of_new_array(&mut self, written: &'a ast::Expr<'a>) -> Option<Expr> {
        let length = self.expression(written)?;
        if !length.ty().is_some_and(Type::is_signed) {
            return self.coerce(length, &Type::U256);
        }
        let kind = ExprKind::Convert(Box::new(self.settle(length)?));
        Some(Expr { kind, ty: Type::U256, span: written.span })
    }

    fn create(
        &mut self,
        contract: ContractId,
        args: &'a Arguments<'a>,
        span: Span,
    ) -> Option<Expr> {
        let name = self.program.contracts[contract].name.clone();
        if let Some(obstacle) = self.obstacles.get(&contract) {
            return self.fail(Diagnostic::error(
                span,
                format!("{} cannot be created, since {obstacle}", code(&name)),
            ));
        }
        let constructor =
            self.program.contracts[contract].constructor.as_ref().map(|it| it.function);
        let options = self.options(args, &["value", "salt"], constructor)?;
        let args = match constructor {
            Some(function) => self.arguments_of(function, &args.values, span)?,
            None => self.arguments(&name, &[], &args.values, span)?,
        };
        if let Some(function) = self.body.function {
            self.creations.push((function, contract, span));
        }
        self.note_change(Action::Creates(contract, span));
        self.note_chain_use(span, "a new contract");
        Some(Expr {
            kind: ExprKind::Create(Box::new(Create { contract, options, args })),
            ty: Type::Contract(contract),
            span,
        })
    }
}
