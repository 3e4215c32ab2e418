//! Checks function bodies: resolves their names, and reports what is certain to be wrong.

use std::collections::hash_map::Entry;

use ct_source::parse::Name;
use ct_source::symbols::{SymbolId, SymbolIndex, SymbolKind};
use ct_source::text::code;
use ct_source::{Diagnostic, Diagnostics, Span};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::ast::*;
use crate::members::{Callee, Members};
use crate::recover::foreign_word;
use crate::strings::{KnownStrings, Region, StringOrigin};

pub(crate) const ANNOTATIONS: [&str; 2] = ["int", "string"];

/// Reports the errors of a program, and gives the symbol that each name refers to. A call whose name
/// refers to no symbol is a call of the built-in `print`.
pub fn check(program: &Program, diagnostics: &mut Diagnostics) -> SymbolIndex {
    let mut index = SymbolIndex::default();
    let mut members = Members::default();
    let mut bodies = Vec::new();
    members.declare(&program.items, None, &mut index, &mut bodies, diagnostics);
    for (function, body) in bodies {
        let mut checker = Checker {
            diagnostics,
            index: &mut index,
            members: &members,
            function,
            locals: FxHashMap::default(),
            reported: FxHashSet::default(),
            strings: KnownStrings::default(),
        };
        checker.function(body);
    }
    index
}

/// Checks one function.
struct Checker<'a, 'c> {
    diagnostics: &'c mut Diagnostics,
    index: &'c mut SymbolIndex,
    members: &'c Members<'a>,
    function: SymbolId,
    locals: FxHashMap<&'a str, SymbolId>,
    /// The names found to be undeclared or used early. Each is reported once in a function.
    reported: FxHashSet<&'a str>,
    strings: KnownStrings,
}

impl<'a> Checker<'a, '_> {
    fn function(&mut self, function: &Function<'a>) {
        for param in &function.params {
            if let Some(&first) = self.locals.get(param.name.text) {
                let what = format!("the parameter {}", code(param.name.text));
                self.diagnostics.push(Diagnostic::defined_twice(
                    what,
                    param.name.span,
                    self.index[first].span,
                ));
            }
            self.declare_local(param, SymbolKind::Parameter);
        }
        self.declare_variables(&function.body);
        self.block(&function.body);
    }

    /// A variable belongs to its whole function, wherever and however often it is declared.
    fn declare_variables(&mut self, block: &Block<'a>) {
        for statement in block {
            match statement {
                Statement::Var(binding, _) => self.declare_local(binding, SymbolKind::Variable),
                Statement::If { arms, otherwise } => {
                    for arm in arms {
                        self.declare_variables(&arm.body);
                    }
                    self.declare_variables(otherwise);
                }
                Statement::While(guarded) => self.declare_variables(&guarded.body),
                Statement::Switch { cases, default, .. } => {
                    for case in cases {
                        self.declare_variables(&case.body);
                    }
                    self.declare_variables(default);
                }
                Statement::Expression(_) | Statement::Return(..) => {}
            }
        }
    }

    fn declare_local(&mut self, binding: &Binding<'a>, kind: SymbolKind) {
        let Binding { name, annotation } = *binding;
        match self.locals.entry(name.text) {
            Entry::Occupied(known) => self.index.refer(name.span, *known.get()),
            Entry::Vacant(entry) => {
                let detail = binding.to_string();
                entry.insert(self.index.define(name, kind, name.span, Some(self.function), detail));
            }
        }
        if let Some(annotation) = annotation
            && !ANNOTATIONS.contains(&annotation.text)
        {
            let message = format!("unknown type {}", code(annotation.text));
            let warning = Diagnostic::warning(annotation.span, message)
                .help("the types are `int` and `string`, though an annotation has no effect");
            self.diagnostics.push(warning.suggest(annotation.text, ANNOTATIONS));
        }
    }

    fn block(&mut self, block: &Block<'a>) {
        self.strings.open(Region::Conditional);
        for statement in block {
            self.statement(statement);
        }
        self.strings.close();
    }

    fn statement(&mut self, statement: &Statement<'a>) {
        match statement {
            Statement::Expression(value) | Statement::Return(_, Some(value)) => {
                self.expression(value);
            }
            Statement::Var(binding, Some(value)) => {
                let origin = self.expression(value);
                self.strings.assign(self.locals[binding.name.text], origin);
            }
            Statement::Var(_, None) | Statement::Return(_, None) => {}
            Statement::If { arms, otherwise } => {
                self.strings.open(Region::Conditional);
                for arm in arms {
                    self.expression(&arm.condition);
                    self.block(&arm.body);
                }
                self.block(otherwise);
                self.strings.close();
            }
            Statement::While(Guarded { condition, body }) => {
                self.strings.open(Region::Loop);
                self.expression(condition);
                self.block(body);
                self.strings.close();
            }
            Statement::Switch { subject, cases, default } => {
                self.expression(subject);
                let mut seen = FxHashMap::default();
                for Case { value, span, body } in cases {
                    let first = *seen.entry(value).or_insert(*span);
                    if first != *span {
                        self.diagnostics.push(Diagnostic::defined_twice(
                            format!("case {value}"),
                            *span,
                            first,
                        ));
                    }
                    self.block(body);
                }
                self.block(default);
            }
        }
    }

    /// Checks an expression. If it is certain to be a string, gives the literal that it comes from.
    fn expression(&mut self, expression: &Expression<'a>) -> Option<StringOrigin> {
        match &expression.kind {
            ExpressionKind::Int(_) => {}
            ExpressionKind::String(_) => return Some(expression.span),
            ExpressionKind::Variable(name) => {
                return self.variable(*name).and_then(|id| self.strings.origin(id));
            }
            ExpressionKind::Assign(targets, value) => {
                let targets: Vec<_> =
                    targets.iter().filter_map(|&name| self.variable(name)).collect();
                let origin = self.expression(value);
                for id in targets {
                    self.strings.assign(id, origin);
                }
                return origin;
            }
            ExpressionKind::Call { contracts, function: name, args } => {
                self.call(contracts, *name, args.len(), expression.span);
                for arg in args {
                    self.expression(arg);
                }
            }
            ExpressionKind::Prefixed(prefixes, operand) => {
                let origin = self.expression(operand);
                if let Some((Prefix::Minus, _)) = prefixes.last() {
                    self.require_number("-", operand.span, origin);
                }
            }
            ExpressionKind::Chain(first, links) => self.chain(first, links),
            ExpressionKind::All(operands) | ExpressionKind::Any(operands) => {
                self.strings.open(Region::Conditional);
                for operand in operands {
                    self.expression(operand);
                }
                self.strings.close();
            }
        }
        None
    }

    fn chain(&mut self, first: &Expression<'a>, links: &[Link<'a>]) {
        let mut left = self.expression(first);
        for Link { operator, operand, .. } in links {
            let right = self.expression(operand);
            if !operator.takes_strings() {
                // One error is enough for an operator that has two strings.
                if left.is_some() {
                    self.require_number(operator.spelling(), first.span, left);
                } else {
                    self.require_number(operator.spelling(), operand.span, right);
                }
            }
            // The left operand of the next link is the result of this one, which is an integer.
            left = None;
        }
    }

    fn require_number(&mut self, operator: &str, operand: Span, origin: Option<StringOrigin>) {
        let Some(origin) = origin else { return };
        let message = format!("`{operator}` needs integers, but this is a string");
        let mut error = Diagnostic::error(operand, message)
            .help("a string can be printed, passed on, and compared with `==` or `!=`");
        if !operand.contains(origin) {
            error = error.related(origin, "it comes from here");
        }
        self.diagnostics.push(error);
    }

    /// Resolves a use of a variable.
    fn variable(&mut self, name: Name<'a>) -> Option<SymbolId> {
        let Some(&id) = self.locals.get(name.text) else {
            if self.reported.insert(name.text) {
                self.diagnostics.push_with(|| unknown_variable(name, self.members, &self.locals));
            }
            return None;
        };
        self.index.refer(name.span, id);
        if name.span < self.index[id].span && self.reported.insert(name.text) {
            let warning = Diagnostic::warning(
                name.span,
                format!("{} is used above its `var`", code(name.text)),
            )
            .help("a variable belongs to its whole function, and starts at 0");
            self.diagnostics.push(warning.related(self.index[id].span, "declared here"));
        }
        Some(id)
    }

    fn call(&mut self, path: &[Name<'a>], name: Name<'a>, given: usize, span: Span) {
        let wrong_count = |takes| Diagnostic::wrong_argument_count(span, name.text, takes, given);
        match self.members.resolve(self.index, self.function, path, name) {
            Some(Callee::Function { id, arity: Some(arity) }) if arity != given => {
                self.diagnostics
                    .push(wrong_count(arity).related(self.index[id].span, "defined here"));
            }
            Some(Callee::Print) if given != 1 => {
                self.diagnostics
                    .push(wrong_count(1).help("each call prints one value on a line of its own"));
            }
            Some(_) => {}
            None => self
                .diagnostics
                .push_with(|| self.members.unknown(self.index, self.function, path, name)),
        }
    }
}

fn unknown_variable(
    name: Name,
    members: &Members,
    locals: &FxHashMap<&str, SymbolId>,
) -> Diagnostic {
    let error = Diagnostic::error(name.span, format!("there is no variable {}", code(name.text)));
    match members.usage(name.text).or_else(|| foreign_word(name.text).map(String::from)) {
        Some(help) => error.help(help),
        None => error
            .help(format!("declare it with {}", code(&format!("var {};", name.text))))
            .suggest(name.text, locals.keys().copied()),
    }
}
