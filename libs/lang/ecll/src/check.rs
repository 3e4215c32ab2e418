//! Resolves names, and checks that each built-in is used as what it is.

use ct_source::parse::Name;
use ct_source::symbols::{SymbolIndex, SymbolKind};
use ct_source::text::{code, count};
use ct_source::{Diagnostic, Diagnostics, Span, limits};
use rustc_hash::FxHashMap;

use crate::Settings;
use crate::ast::*;
use crate::bounds::Bounds;
use crate::builtins::{self, ContextValue, FUNCTIONS, Function, Pseudoarray, Signature};

/// The symbols are the variables, in order of first appearance, so an id is also an address.
pub fn check(program: &Program, settings: &Settings, diagnostics: &mut Diagnostics) -> SymbolIndex {
    let mut checker = Checker { settings, diagnostics, uses: Vec::new() };
    checker.block(&program.body);
    let index = checker.variables();
    if !diagnostics.has_errors() {
        for span in Bounds::of(program, settings, &index).hashed_numbers {
            let warning =
                Diagnostic::warning(span, "this is hashed as an array, but cannot be one");
            diagnostics.push(
                warning.help(
                    "a hash takes a length in bytes and then an `array()` that holds the words",
                ),
            );
        }
    }
    index
}

struct Checker<'c, 'a> {
    settings: &'c Settings,
    diagnostics: &'c mut Diagnostics,
    /// Each appearance of a variable, and whether it is assigned there.
    uses: Vec<(Name<'a>, bool)>,
}

impl<'a> Checker<'_, 'a> {
    /// A variable is defined where it is first assigned, or failing that, read.
    fn variables(self) -> SymbolIndex {
        let mut assignments = FxHashMap::default();
        for (name, _) in self.uses.iter().filter(|(_, is_assigned)| *is_assigned) {
            assignments.entry(name.text).or_insert(*name);
        }
        let (mut index, mut ids, mut warnings) = (SymbolIndex::default(), FxHashMap::default(), 0);
        for &(name, _) in &self.uses {
            let id = *ids.entry(name.text).or_insert_with(|| {
                let assignment = assignments.get(name.text).copied();
                if assignment.is_none() && warnings < limits::DIAGNOSTICS {
                    warnings += 1;
                    self.diagnostics.push(never_assigned(name, assignments.keys().copied()));
                }
                let name = assignment.unwrap_or(name);
                let detail = [name.text, ": word"].concat();
                index.define(name, SymbolKind::Variable, name.span, None, detail)
            });
            index.refer(name.span, id);
        }
        index
    }

    fn block(&mut self, block: &Block<'a>) {
        block.iter().for_each(|statement| self.statement(statement));
    }

    fn statement(&mut self, statement: &Statement<'a>) {
        match statement {
            Statement::Assign { targets, value } => {
                targets.iter().for_each(|target| self.target(target));
                match &value.kind {
                    ExpressionKind::Call(call) => self.call(call, targets.len()),
                    _ if targets.len() == 1 => self.value(value),
                    _ => {
                        let message = format!("this is one value for {} targets", targets.len());
                        self.error(
                            value.span,
                            message,
                            "only `ecsign` and `ecrecover` give several",
                        );
                    }
                }
            }
            Statement::Update { target, value, .. } => {
                self.target(target);
                self.value(value);
            }
            Statement::Call(call) => self.call(call, 0),
            Statement::If { arms, otherwise } => {
                arms.iter().for_each(|arm| self.guarded(arm));
                self.block(otherwise);
            }
            Statement::While(repeated) => self.guarded(repeated),
            Statement::Exit(_, value) => value.iter().for_each(|value| self.value(value)),
        }
    }

    fn guarded(&mut self, Guarded { condition, body }: &Guarded<'a>) {
        self.value(condition);
        self.block(body);
    }

    fn target(&mut self, target: &Expression<'a>) {
        let is_read_only = |base| {
            matches!(
                Pseudoarray::of(base),
                Some(Pseudoarray::Data | Pseudoarray::ForeignStorage(_))
            )
        };
        let help = match &target.kind {
            ExpressionKind::Name(name) if self.settings.constant(name.text).is_some() => {
                "it is a constant, defined with `-D`"
            }
            ExpressionKind::Name(name) if ContextValue::named(name.text).is_some() => {
                "it can only be read"
            }
            ExpressionKind::Name(name) => return self.name(*name, true),
            ExpressionKind::Index(base, indexes) if indexes.len() == 1 && is_read_only(base) => {
                "it can only be read; a contract writes to its own `contract.storage`"
            }
            ExpressionKind::Index(..) => return self.value(target),
            _ => "a target is a variable, `a[i]` or `contract.storage[key]`",
        };
        self.error(target.span, "this cannot be assigned to".into(), help);
    }

    fn value(&mut self, value: &Expression<'a>) {
        match &value.kind {
            ExpressionKind::Number(_) => {}
            ExpressionKind::Name(name) => self.name(*name, false),
            ExpressionKind::Call(call) => self.call(call, 1),
            ExpressionKind::Index(base, indexes) => {
                match Pseudoarray::of(base) {
                    Some(Pseudoarray::ForeignStorage(account)) => self.value(account),
                    Some(_) => {}
                    None => self.value(base),
                }
                indexes.iter().for_each(|index| self.value(index));
            }
            ExpressionKind::Negate(operand) | ExpressionKind::Not(operand) => self.value(operand),
            ExpressionKind::Chain(first, links) => {
                self.value(first);
                links.iter().for_each(|link| self.value(&link.operand));
            }
            ExpressionKind::Power(operands) => {
                operands.iter().for_each(|operand| self.value(operand))
            }
            ExpressionKind::NoData => {
                let message = "`[]` is only for the data of `mktx`".into();
                self.error(value.span, message, "make an array with `array()`");
            }
        }
    }

    fn name(&mut self, name: Name<'a>, is_assigned: bool) {
        let Name { text, span } = name;
        if self.settings.constant(text).is_some() || ContextValue::named(text).is_some() {
        } else if !text.contains('.') {
            self.uses.push((name, is_assigned));
        } else if Pseudoarray::named(text).is_some() {
            self.error(span, format!("`{text}` needs an index"), format!("write `{text}[0]`"));
        } else if let Some(signature) = Signature::named(text) {
            self.error(span, format!("`{text}` is a function"), usage(signature));
        } else {
            self.diagnostics.push_with(|| {
                Diagnostic::error(span, format!("there is no built-in {}", code(text)))
                    .help("the name of a variable has no `.`")
                    .suggest(text, builtins::names())
            });
        }
    }

    /// Checks a call from which `wanted` results are taken.
    fn call(&mut self, call: &Call<'a>, wanted: usize) {
        let Call { callee, args } = call;
        let Name { text, span } = *callee;
        let signature = Signature::of(call);
        let takes_data = signature.is_none_or(|known| known.function == Function::Send);
        for (position, arg) in args.iter().enumerate() {
            if !(takes_data && position >= 2 && arg.is_no_data()) {
                self.value(arg);
            }
        }
        let Some(signature) = signature else {
            return self.diagnostics.push_with(|| unknown_function(*callee));
        };
        let (takes, gives) = (signature.params.len(), signature.results.len());
        let problem = if args.len() != takes {
            Diagnostic::wrong_argument_count(span, text, takes, args.len())
        } else if signature.function == Function::ForeignStorage {
            Diagnostic::error(span, format!("`{text}(…)` needs an index"))
        } else if gives != wanted {
            let gives = count(gives, "value");
            Diagnostic::error(
                span,
                format!("`{text}` gives {gives}, but this place takes {wanted}"),
            )
        } else if signature.function == Function::Sign {
            let warning = Diagnostic::warning(span, "a key that is used on a chain is public");
            let help =
                "anyone can read it and sign with it; sign elsewhere, and check with `ecrecover`";
            return self.diagnostics.push(warning.help(help));
        } else {
            return;
        };
        self.diagnostics.push(problem.help(usage(signature)));
    }

    fn error(&mut self, span: Span, message: String, help: impl Into<String>) {
        self.diagnostics.push(Diagnostic::error(span, message).help(help));
    }
}

fn usage(signature: &Signature) -> String {
    let rows = FUNCTIONS.iter().filter(|row| row.name == signature.name);
    let examples: Vec<String> = rows.map(|row| format!("`{}`", row.example())).collect();
    format!("write {}", examples.join(" or "))
}

fn unknown_function(Name { text, span }: Name) -> Diagnostic {
    let error = Diagnostic::error(span, format!("there is no function {}", code(text)));
    if Pseudoarray::named(text).is_some() {
        error.help(format!("index it with square brackets: `{text}[0]`"))
    } else if ContextValue::named(text).is_some() {
        error.help("this is a value; write it without parentheses")
    } else {
        error
            .help("ECLL has only its built-in functions")
            .suggest(text, FUNCTIONS.iter().map(|row| row.name))
    }
}

fn never_assigned<'a>(
    Name { text, span }: Name,
    assigned: impl Iterator<Item = &'a str>,
) -> Diagnostic {
    let warning =
        Diagnostic::warning(span, format!("{} is never assigned, so it is 0", code(text)));
    // `min` and `max` are more often placeholders than calls that have lost their arguments.
    let function =
        Signature::named(text).filter(|row| !matches!(row.function, Function::Min | Function::Max));
    let help = function.map_or_else(
        || {
            format!(
                "if it is a placeholder, give it a value with {}",
                code(&format!("-D {text}=…"))
            )
        },
        usage,
    );
    warning.help(help).suggest(text, assigned)
}
