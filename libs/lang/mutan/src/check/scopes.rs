//! Declaring variables and functions, and finding them again.
//!
//! The file, each code block, each function and each bare block has a scope. The bodies of `if`
//! and `for` have none. Variables and functions are named apart, so one name can be both.

use ct_source::parse::Name;
use ct_source::symbols::{Reach, SymbolId, SymbolKind};
use ct_source::text::{code, joined};
use ct_source::{Diagnostic, Span};
use rustc_hash::FxHashMap;

use super::Checker;
use crate::ast::{self, Statement, Type};
use crate::parse::hints;
use crate::program::{Function, FunctionId, Program, Variable, VariableId};

/// A program that is being checked.
#[derive(Default)]
pub(super) struct Unit<'a> {
    pub program: Program<'a>,
    /// The function that is being checked.
    pub function: Option<FunctionId>,
    /// The symbol of that function, or else of the code block.
    pub parent: Option<SymbolId>,
    /// Innermost last.
    scopes: Vec<Scope<'a>>,
    /// Of each name, the latest variable whose scope has closed.
    ended: FxHashMap<&'a str, Named<VariableId>>,
}

#[derive(Default)]
struct Scope<'a> {
    /// Those declared so far.
    variables: FxHashMap<&'a str, Named<VariableId>>,
    /// Where each name is first declared, even if that is still to come.
    declarations: FxHashMap<&'a str, Span>,
    /// All of them, since a function may be called from above its definition.
    functions: FxHashMap<&'a str, Named<FunctionId>>,
    /// The `}` of a bare block.
    closing: Option<Span>,
}

#[derive(Clone, Copy)]
pub(super) struct Named<Id> {
    pub id: Id,
    pub symbol: SymbolId,
}

impl<'a> Unit<'a> {
    pub fn under(parent: Option<SymbolId>) -> Self {
        Self { parent, ..Self::default() }
    }

    pub fn variable(&self, name: &str) -> Option<Named<VariableId>> {
        let in_scope = self.scopes.iter().rev().find_map(|scope| scope.variables.get(name));
        let outliving = || {
            let ended = self.ended.get(name)?;
            outlives_block(&self.program.variables[ended.id]).then_some(ended)
        };
        in_scope.or_else(outliving).copied()
    }

    pub fn function_named(&self, name: &str) -> Option<Named<FunctionId>> {
        self.scopes.iter().rev().find_map(|scope| scope.functions.get(name)).copied()
    }

    pub fn function_names(&self) -> impl Iterator<Item = &'a str> {
        self.scopes.iter().flat_map(|scope| scope.functions.keys().copied())
    }

    fn innermost(&mut self) -> &mut Scope<'a> {
        self.scopes.last_mut().expect("a program has a scope")
    }
}

/// In the earlier dialect all variables are global, so one with a type of that dialect can still be
/// named after its bare block, unless another has its name.
fn outlives_block(variable: &Variable) -> bool {
    !variable.ty.is_var() && variable.owner.is_none()
}

impl<'a> Checker<'a, '_> {
    /// Opens the scope of `statements`. Only a bare block has a `closing`.
    pub(super) fn open_scope(&mut self, statements: &'a [Statement<'a>], closing: Option<Span>) {
        self.unit.scopes.push(Scope { closing, ..Scope::default() });
        self.survey(statements);
    }

    pub(super) fn close_scope(&mut self) {
        let scope = self.unit.scopes.pop().expect("one is open");
        if scope.closing.is_some() {
            self.unit.ended.extend(scope.variables);
        }
    }

    /// Enters what the innermost scope defines, before any of it is checked.
    fn survey(&mut self, statements: &'a [Statement<'a>]) {
        for statement in statements {
            match statement {
                Statement::Declare(declaration, _) => {
                    let Name { text, span } = declaration.name;
                    self.unit.innermost().declarations.entry(text).or_insert(span);
                }
                Statement::Function(function) => self.declare_function(function),
                Statement::If { arms, otherwise } => {
                    for arm in arms {
                        self.survey(arm.setup.as_slice());
                        self.survey(&arm.body);
                    }
                    self.survey(otherwise);
                }
                Statement::For(repeated) => {
                    self.survey(repeated.setup.as_slice());
                    self.survey(repeated.step.as_slice());
                    self.survey(&repeated.body);
                }
                _ => {}
            }
        }
    }

    fn declare_function(&mut self, function: &'a ast::Function<'a>) {
        let name = function.name;
        if name.text == "sizeof" {
            let error = Diagnostic::error(name.span, "a function cannot be named `sizeof`");
            return self.report(error.help("that is built in; choose another name"));
        }
        if let Some(first) = self.unit.innermost().functions.get(name.text).copied() {
            let first = self.symbols[first.symbol].span;
            return self.report(Diagnostic::defined_twice(code(name.text), name.span, first));
        }
        let id = self.unit.program.functions.push(Function {
            name: name.text,
            span: name.span,
            param_count: function.params.len(),
            locals: Vec::new(),
            result: function.result.unwrap_or(Type::VAR),
            body: Vec::new(),
        });
        let params = function.params.iter().map(|it| format!("{} {}", it.ty.name, it.name.text));
        let result = function.result.map(|ty| format!(" {}", ty.name)).unwrap_or_default();
        let detail = format!("func {}({}){result}", name.text, joined(params));
        let parent = self.unit.parent;
        let symbol = self.symbols.define(name, SymbolKind::Function, function.span, parent, detail);
        if let Some(closing) = self.unit.innermost().closing {
            self.symbols.limit(symbol, Reach::Until(closing));
        }
        self.unit.innermost().functions.insert(name.text, Named { id, symbol });
    }

    pub(super) fn declare_variable(
        &mut self,
        declaration: &ast::Declaration<'a>,
        length: Option<u64>,
        kind: SymbolKind,
    ) -> Option<VariableId> {
        let ast::Declaration { name, ty, span, .. } = *declaration;
        if ty.is_var() {
            self.note_later_form(span);
        }
        if let Some(constant) = self.constants.span_of(name.text) {
            let error = Diagnostic::defined_twice(code(name.text), name.span, constant);
            return self.fail(error.help("a constant holds for the rest of the file"));
        }
        if let Some(first) = self.unit.innermost().variables.get(name.text).copied() {
            let first = self.symbols[first.symbol].span;
            let help = "choose another name, or just assign with `=`; \
                        `if` and `for` have no scope of their own";
            return self
                .fail(Diagnostic::defined_twice(code(name.text), name.span, first).help(help));
        }

        let owner = self.unit.function;
        let variable =
            Variable { name: name.text, ty, length, span, owner, is_used_in_function: false };
        let id = self.unit.program.variables.push(variable);
        if let Some(owner) = owner {
            self.unit.program.functions[owner].locals.push(id);
        }
        let symbol = self.symbols.define(name, kind, span, self.unit.parent, variable.to_string());
        let reach = match self.unit.innermost().closing {
            Some(closing) if !outlives_block(&variable) => Reach::Until(closing),
            _ => Reach::Onwards,
        };
        self.symbols.limit(symbol, reach);
        self.unit.innermost().variables.insert(name.text, Named { id, symbol });
        Some(id)
    }

    /// Keeps an editor from offering the globals in the body of a contract, which ends the program.
    pub(super) fn end_reach_of_globals(&mut self, end: Span) {
        if let [scope] = &self.unit.scopes[..] {
            for variable in scope.variables.values() {
                self.symbols.limit(variable.symbol, Reach::Until(end));
            }
        }
    }

    pub(super) fn resolve_variable(&mut self, name: Name) -> Option<VariableId> {
        let Some(Named { id, symbol }) = self.unit.variable(name.text) else {
            // Looking for a near name is slow, and of no use once errors are being dropped.
            if !self.diagnostics.overflowed() {
                self.report(self.undeclared(name));
            }
            return None;
        };
        self.symbols.refer(name.span, symbol);
        let variable = &mut self.unit.program.variables[id];
        if variable.owner.is_some() && variable.owner != self.unit.function {
            let message = format!("{} is a local of the function around this one", code(name.text));
            let error =
                Diagnostic::error(name.span, message).related(variable.span, "declared here");
            return self.fail(error.help("pass it as an argument"));
        }
        variable.is_used_in_function |= self.unit.function.is_some();
        Some(id)
    }

    fn undeclared(&self, Name { text, span }: Name) -> Diagnostic {
        let error = |what: &str| Diagnostic::error(span, format!("{} {what}", code(text)));
        let place = |variable: Named<VariableId>| self.symbols[variable.symbol].span;
        let scopes = &self.unit.scopes;
        if let Some(&later) = scopes.iter().rev().find_map(|scope| scope.declarations.get(text)) {
            return error("is used before it is declared").related(later, "declared here");
        }
        if let Some(&ended) = self.unit.ended.get(text) {
            return error("is out of scope")
                .related(place(ended), "declared here, in a block that has ended")
                .help("declare it above that block");
        }
        if let Some(outer) = self.outer_units.iter().rev().find_map(|unit| unit.variable(text)) {
            return error("is not declared in this code block")
                .related(place(outer), "declared here, outside it")
                .help("a code block is a separate program; use storage or a constant");
        }
        if self.unit.function_named(text).is_some() {
            return error("is a function")
                .help(format!("call it: {}", code(&format!("{text}(…)"))));
        }
        if Type::named(text).is_some() {
            let message = format!("the type `{text}` has no variable's name after it");
            return Diagnostic::error(span, message)
                .help(format!("name the variable, as in `{text} i = 0`"));
        }
        let help = hints::member_of_object(text)
            .or(hints::foreign_word(text).map(String::from))
            .unwrap_or(format!("declare it first, as in {}", code(&format!("var {text}"))));
        let variables = scopes.iter().flat_map(|scope| scope.variables.keys().copied());
        error("is not declared").help(help).suggest(text, variables.chain(self.constants.names()))
    }
}
