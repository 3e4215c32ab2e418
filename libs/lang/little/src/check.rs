//! Resolves names and checks types.

use std::fmt;

use ct_source::parse::Name;
use ct_source::symbols::{Reach, SymbolId, SymbolIndex, SymbolKind};
use ct_source::text::{code, joined, nearest};
use ct_source::{Diagnostic, Diagnostics, Span};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::IntWidth;
use crate::ast::*;
use crate::scopes::{Local, ScopeStart, Scopes};

/// The symbol and the definition of each function, by name. The definition is `None` if the name is
/// defined twice, since there is then no one function to check its calls against.
type Functions<'a, 'p> = FxHashMap<&'a str, (SymbolId, Option<&'p Function<'a>>)>;

pub fn check(program: &Program, width: IntWidth, diagnostics: &mut Diagnostics) -> SymbolIndex {
    let (mut index, mut functions, mut bodies) =
        (SymbolIndex::default(), Functions::default(), Vec::new());
    for function @ Function { result, name, params, span, .. } in &program.functions {
        let params = joined(params.iter().map(|param| format!("{} {}", param.ty, param.name.text)));
        let id = index.define(
            *name,
            SymbolKind::Function,
            *span,
            None,
            format!("{result} {}({params})", name.text),
        );
        let entry = functions.entry(name.text).and_modify(|(_, only)| *only = None);
        let (first, _) = *entry.or_insert((id, Some(function)));
        if first != id {
            let what = format!("the function {}", code(name.text));
            diagnostics.push(Diagnostic::defined_twice(what, name.span, index[first].span));
        }
        bodies.push((id, function));
    }
    if !functions.contains_key("main") {
        let near = nearest("main", functions.keys().copied());
        let span = near.map_or(program.start, |near| index[functions[near].0].span);
        let error = Diagnostic::error(span, "this program has no function `main`")
            .help("a program starts at `int main()` or `void main()`");
        diagnostics.push(error.suggest(near.unwrap_or_default(), ["main"]));
    }
    for (id, function) in bodies {
        let (scopes, unknown) = Default::default();
        Checker {
            diagnostics,
            width,
            index: &mut index,
            functions: &functions,
            id,
            function,
            scopes,
            unknown,
        }
        .function();
    }
    index
}

/// Checks one function.
struct Checker<'a, 'c> {
    diagnostics: &'c mut Diagnostics,
    index: &'c mut SymbolIndex,
    functions: &'c Functions<'a, 'c>,
    width: IntWidth,
    id: SymbolId,
    function: &'c Function<'a>,
    scopes: Scopes<'a>,
    /// The variables found missing. Once a function is enough to say so.
    unknown: FxHashSet<&'a str>,
}

/// Whether control can come out at the end of a statement.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Flow {
    Stops,
    Continues,
}

impl<'a> Checker<'a, '_> {
    fn function(&mut self) {
        let Function { result, name, params, body, .. } = self.function;
        if *result == Type::Array {
            let help = "an array ends with its block; take one as a parameter and fill it";
            self.error(
                Diagnostic::error(name.span, "a function cannot return an array").help(help),
            );
        } else if *result == Type::Bool && name.text == "main" {
            self.error(Diagnostic::error(name.span, "`main` must return `int` or `void`"));
        }
        for param in params {
            self.declare(param.name, param.ty, SymbolKind::Parameter);
        }
        if self.block(body) == Flow::Continues && matches!(result, Type::Int | Type::Bool) {
            let message =
                format!("{} can reach its end without returning {}", code(name.text), a(*result));
            self.error(Diagnostic::error(body.end, message).help("add a `return` before this `}`"));
        }
    }

    fn block(&mut self, block: &Block<'a>) -> Flow {
        let scope = self.scopes.open();
        let flow = block.statements.iter().map(|statement| self.statement(statement)).min();
        self.close(scope, block);
        flow.unwrap_or(Flow::Continues)
    }

    fn close(&mut self, scope: ScopeStart, block: &Block) {
        self.scopes.close(scope, |local| self.index.limit(local.id, Reach::Until(block.end)));
    }

    fn statement(&mut self, statement: &Statement<'a>) -> Flow {
        match statement {
            Statement::Block(block) => return self.block(block),
            Statement::Declare(ty, names) => {
                names.iter().for_each(|&name| self.declare(name, *ty, SymbolKind::Variable));
            }
            Statement::DeclareArrays(arrays) => {
                for (name, size) in arrays {
                    self.require(size, Type::Int, "the size of an array");
                    self.declare(*name, Type::Array, SymbolKind::Variable);
                }
            }
            Statement::Print(items) => self.items(items),
            Statement::Abort(_, items) => {
                self.items(items);
                return Flow::Stops;
            }
            Statement::If { arms, otherwise } => {
                let arms = arms.iter().map(|arm| self.guarded(arm)).fold(Flow::Stops, Flow::max);
                return arms
                    .max(otherwise.as_ref().map_or(Flow::Continues, |block| self.block(block)));
            }
            Statement::While(guarded) => {
                self.guarded(guarded);
                if let ExpressionKind::Bool(true) = guarded.condition.kind {
                    return Flow::Stops;
                }
            }
            Statement::For { variable, over, body } => self.for_statement(*variable, over, body),
            Statement::Assign { target, index, value } => {
                self.assignment(*target, index.as_deref(), value)
            }
            Statement::Expression(expression) => _ = self.expression(expression),
            Statement::Return(span, value) => {
                self.return_statement(*span, value.as_ref());
                return Flow::Stops;
            }
        }
        Flow::Continues
    }

    fn guarded(&mut self, Guarded { condition, body }: &Guarded<'a>) -> Flow {
        self.require(condition, Type::Bool, "a condition");
        self.block(body)
    }

    fn for_statement(&mut self, variable: Name<'a>, over: &Expression<'a>, body: &Block<'a>) {
        if self.value(over) == Some(Type::Bool) {
            self.error(Diagnostic::error(
                over.span,
                "`for` takes an `int` or an `array`, but this is a `bool`",
            ));
        }
        let scope = self.scopes.open();
        match self.scopes.get(variable.text) {
            Some(_) => self.require_variable(variable, Type::Int, "the variable of a `for`"),
            None => self.declare(variable, Type::Int, SymbolKind::Variable),
        }
        self.block(body);
        self.close(scope, body);
    }

    fn assignment(
        &mut self,
        target: Name<'a>,
        index: Option<&Expression<'a>>,
        value: &Expression<'a>,
    ) {
        if let Some(index) = index {
            self.element(target, index);
            return self.require(value, Type::Int, "an element");
        }
        match self.variable(target, Type::Int) {
            Some(Type::Array) => {
                let error = Diagnostic::error(target.span, "an array cannot be assigned");
                self.error(error.help("assign its elements one by one"));
                self.expression(value);
            }
            Some(ty) => {
                self.require(value, ty, format_args!("a value for {}", LazyQuote(target.text)))
            }
            None => _ = self.expression(value),
        }
    }

    fn return_statement(&mut self, span: Span, value: Option<&Expression<'a>>) {
        let Function { result, name, .. } = *self.function;
        match (result, value) {
            (Type::Void | Type::Array, None) => {}
            // That result has been refused already.
            (Type::Array, Some(value)) => _ = self.expression(value),
            (Type::Void, Some(value)) => {
                let message = format!("{} is `void`, so it cannot return a value", code(name.text));
                self.error(Diagnostic::error(value.span, message));
                self.expression(value);
            }
            (_, None) => self.error(Diagnostic::error(
                span,
                format!("{} must return {}", code(name.text), a(result)),
            )),
            (_, Some(value)) => {
                self.require(value, result, format_args!("the result of {}", LazyQuote(name.text)))
            }
        }
    }

    fn items(&mut self, items: &[PrintItem<'a>]) {
        for item in items {
            if let PrintItem::Value(value) = item
                && self.value(value) == Some(Type::Array)
            {
                let error = Diagnostic::error(value.span, "an array cannot be printed");
                self.error(error.help("print its elements in a `for` loop"));
            }
        }
    }

    /// The type of an expression; `None` if an error hides it.
    fn expression(&mut self, expression: &Expression<'a>) -> Option<Type> {
        Some(match &expression.kind {
            ExpressionKind::Error => return None,
            ExpressionKind::Bool(_) => Type::Bool,
            ExpressionKind::Int(_) | ExpressionKind::Input => Type::Int,
            ExpressionKind::HugeInt(digits) => {
                if self.width == IntWidth::Bits64 {
                    let message = format!("{} is out of range", code(digits));
                    let help = format!(
                        "an `int` goes from {} to {}; `--int big` lifts the limit",
                        i64::MIN,
                        i64::MAX
                    );
                    self.error(Diagnostic::error(expression.span, message).help(help));
                }
                Type::Int
            }
            ExpressionKind::Variable(name) => self.variable(*name, Type::Int)?,
            ExpressionKind::Element(array, index) => {
                self.element(*array, index);
                Type::Int
            }
            ExpressionKind::SizeOf(array) => {
                self.require_variable(*array, Type::Array, "the operand of `sizeof`");
                Type::Int
            }
            ExpressionKind::Call(name, args) => self.call(*name, args, expression.span)?,
            ExpressionKind::Negate(operand) => {
                self.require(operand, Type::Int, "the operand of `-`");
                Type::Int
            }
            ExpressionKind::Not(operand) => {
                self.require(operand, Type::Bool, "the operand of `!`");
                Type::Bool
            }
            ExpressionKind::Binary(operator, span, operands) => {
                self.binary(*operator, *span, operands)?
            }
            ExpressionKind::Choice(parts) => {
                let [condition, first, second] = &**parts;
                self.require(condition, Type::Bool, "a condition");
                let (left, right) = self.value(first).zip(self.value(second))?;
                if left != right {
                    let message = format!(
                        "the results of `? :` must have one type, but this is {}",
                        a(right)
                    );
                    self.error(
                        Diagnostic::error(second.span, message)
                            .related(first.span, format!("this is {}", a(left))),
                    );
                    return None;
                }
                left
            }
        })
    }

    fn binary(
        &mut self,
        operator: Operator,
        span: Span,
        operands: &[Expression<'a>; 2],
    ) -> Option<Type> {
        use Operator::*;
        let spelling = operator.spelling();
        if !matches!(operator, And | Or | Equal | NotEqual) {
            for operand in operands {
                self.require(operand, Type::Int, format_args!("an operand of `{spelling}`"));
            }
            let compares = matches!(operator, Less | LessOrEqual | Greater | GreaterOrEqual);
            return Some(if compares { Type::Bool } else { Type::Int });
        }
        let [first, second] = operands;
        let (left, right) = self.value(first).zip(self.value(second))?;
        if left != right || left == Type::Array {
            let error =
                Diagnostic::error(span, format!("`{spelling}` takes two `int`s or two `bool`s"));
            self.error(error.related(first.span, a(left)).related(second.span, a(right)));
            return None;
        }
        Some(if matches!(operator, And | Or) { left } else { Type::Bool })
    }

    fn call(&mut self, name: Name<'a>, args: &[Expression<'a>], span: Span) -> Option<Type> {
        let found = self.functions.get(name.text).copied();
        let params = found.and_then(|(_, only)| only).map_or(&[][..], |callee| &callee.params);
        for (position, arg) in args.iter().enumerate() {
            match params
                .get(position)
                .filter(|param| params.len() == args.len() && param.ty != Type::Void)
            {
                Some(param) => self.require(
                    arg,
                    param.ty,
                    format_args!("the argument for {}", LazyQuote(param.name.text)),
                ),
                None => _ = self.expression(arg),
            }
        }
        let Some((id, callee)) = found else {
            self.diagnostics.push_with(|| {
                let known =
                    self.functions.keys().copied().chain(["print", "input", "sizeof", "abort"]);
                let error = Diagnostic::error(
                    name.span,
                    format!("there is no function {}", code(name.text)),
                );
                match self.scopes.get(name.text) {
                    Some(Local { id, .. }) => {
                        error.related(self.index[id].span, "this is a variable")
                    }
                    None => error.suggest(name.text, known),
                }
            });
            return None;
        };
        self.index.refer(name.span, id);
        let callee = callee?;
        if params.len() != args.len() {
            let error = Diagnostic::wrong_argument_count(span, name.text, params.len(), args.len());
            self.error(error.related(callee.name.span, "defined here"));
        }
        (callee.result != Type::Array).then_some(callee.result)
    }

    fn element(&mut self, array: Name<'a>, index: &Expression<'a>) {
        self.require_variable(array, Type::Array, "what is indexed");
        self.require(index, Type::Int, "an index");
    }

    /// The type of an expression that must give something.
    fn value(&mut self, expression: &Expression<'a>) -> Option<Type> {
        let ty = self.expression(expression)?;
        if ty == Type::Void {
            self.error(Diagnostic::error(
                expression.span,
                "this calls a `void` function, which gives no value",
            ));
            return None;
        }
        Some(ty)
    }

    fn require(&mut self, expression: &Expression<'a>, wanted: Type, role: impl fmt::Display) {
        let Some(found) = self.value(expression).filter(|&found| found != wanted) else { return };
        let error = mismatch(expression.span, role, wanted, found);
        self.error(match (found, wanted) {
            (Type::Int, Type::Bool) => {
                error.help("nothing converts by itself; compare it, as in `(x != 0)`")
            }
            (Type::Bool, Type::Int) => {
                error.help("nothing converts by itself; choose, as in `(b ? 1 : 0)`")
            }
            (Type::Array, Type::Int) => {
                error.help("take an element with `a[i]`, or the size with `sizeof(a)`")
            }
            _ => error,
        });
    }

    fn require_variable(&mut self, name: Name<'a>, wanted: Type, role: &str) {
        if let Some(found) = self.variable(name, wanted).filter(|&found| found != wanted) {
            self.error(mismatch(name.span, role, wanted, found));
        }
    }

    /// The type of a variable. If there is none, the error proposes one of the `likely` type.
    fn variable(&mut self, name: Name<'a>, likely: Type) -> Option<Type> {
        if let Some(Local { id, ty }) = self.scopes.get(name.text) {
            self.index.refer(name.span, id);
            return ty;
        }
        if !self.unknown.insert(name.text) {
            return None;
        }
        self.diagnostics.push_with(|| {
            let error =
                Diagnostic::error(name.span, format!("there is no variable {}", code(name.text)));
            match self.scopes.ended(name.text) {
                Some(ended) => {
                    error.related(self.index[ended.id].span, "this one ended with its block")
                }
                None if self.functions.contains_key(name.text) => error.help(format!(
                    "to call the function, write {}",
                    code(&format!("{}(…)", name.text))
                )),
                None if matches!(name.text, "break" | "continue") => {
                    error.help("a loop ends only by its condition, a `return` or an `abort`")
                }
                None => {
                    let size = if likely == Type::Array { "[10]" } else { "" };
                    let declaration = code(&format!("{likely} {}{size}", name.text));
                    error
                        .help(format!("declare it first, as in {declaration}"))
                        .suggest(name.text, self.scopes.names().chain(["true", "false"]))
                }
            }
        });
        None
    }

    fn declare(&mut self, name: Name<'a>, ty: Type, kind: SymbolKind) {
        if ty == Type::Void {
            let error =
                Diagnostic::error(name.span, format!("{} cannot be `void`", code(name.text)));
            self.error(error.help("`void` is only for a function that returns nothing"));
        }
        let id = self.index.define(
            name,
            kind,
            name.span,
            Some(self.id),
            [ty.keyword(), " ", name.text].concat(),
        );
        let local = Local { id, ty: (ty != Type::Void).then_some(ty) };
        if let Err(earlier) = self.scopes.declare(name.text, local) {
            let error =
                Diagnostic::defined_twice(code(name.text), name.span, self.index[earlier.id].span);
            self.error(error.help("a variable may not shadow another; choose a new name"));
        }
    }

    fn error(&mut self, error: Diagnostic) {
        self.diagnostics.push(error);
    }
}

fn mismatch(span: Span, role: impl fmt::Display, wanted: Type, found: Type) -> Diagnostic {
    Diagnostic::error(span, format!("{role} must be {}, but this is {}", a(wanted), a(found)))
}

/// A type with its article.
fn a(ty: Type) -> String {
    format!("{} `{ty}`", if matches!(ty, Type::Int | Type::Array) { "an" } else { "a" })
}

/// Quotes a name only if the message is needed.
struct LazyQuote<'a>(&'a str);

impl fmt::Display for LazyQuote<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&code(self.0))
    }
}
