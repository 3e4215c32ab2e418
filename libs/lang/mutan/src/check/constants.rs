//! Constants. Each use is checked as if the expression stood there in parentheses, so the names in
//! it mean what they do at the use:
//!
//! ```text
//! #define OWED contract.storage[who]
//! return compile { who := message.caller(); OWED = OWED + 1 }
//! ```

use ct_ir::{Binary, U256};
use ct_source::parse::Name;
use ct_source::symbols::{Reach, SymbolId, SymbolKind};
use ct_source::text::{code, echoed};
use ct_source::{Diagnostic, Span, limits};
use rustc_hash::FxHashMap;

use super::Checker;
use crate::ast::{self, Operation};
use crate::program::{Expression, ExpressionKind};

pub(super) struct Constants<'a> {
    /// Those defined so far.
    defined: FxHashMap<&'a str, DefinedConstant<'a>>,
    /// The use that is being expanded. Any further ones are within it.
    outermost_use: Option<Span>,
    /// How deep the expansion is, in constants and operators.
    depth: usize,
    /// How many more operands and operators constants may add. `None` once they have passed it.
    fuel: Option<usize>,
}

struct DefinedConstant<'a> {
    definition: &'a ast::Constant<'a>,
    symbol: SymbolId,
    is_being_expanded: bool,
}

impl<'a> Constants<'a> {
    pub fn new(file: &ast::File) -> Self {
        let fuel = Some(limits::EXPANSION + file.source.text().len());
        Self { defined: FxHashMap::default(), outermost_use: None, depth: 0, fuel }
    }

    pub fn contains(&self, name: &str) -> bool {
        self.defined.contains_key(name)
    }

    pub fn names(&self) -> impl Iterator<Item = &'a str> {
        self.defined.keys().copied()
    }

    pub fn span_of(&self, name: &str) -> Option<Span> {
        Some(self.defined.get(name)?.definition.name.span)
    }

    pub fn outermost_use(&self) -> Option<Span> {
        self.outermost_use
    }

    /// A message about the inside of a constant also shows where that was used.
    pub fn with_use(&self, diagnostic: Diagnostic) -> Diagnostic {
        let place = diagnostic.primary.as_ref().map(|label| label.span);
        match self.outermost_use {
            Some(used) if place != Some(used) => {
                diagnostic.related(used, "in this use of a constant")
            }
            _ => diagnostic,
        }
    }
}

impl<'a> Checker<'a, '_> {
    pub(super) fn define_constant(&mut self, definition: &'a ast::Constant<'a>) {
        let name = definition.name;
        let source = self.file.source;
        self.note_later_form(name.span);
        if let Some(first) = self.constants.defined.get(name.text) {
            // As in C, the same text may be given again.
            if source.slice(first.definition.value.span) == source.slice(definition.value.span) {
                return self.symbols.refer(name.span, first.symbol);
            }
            let first = first.definition.name.span;
            let error = Diagnostic::defined_twice(code(name.text), name.span, first);
            return self.report(error.help("a constant holds for the rest of the file"));
        }
        if let Some(variable) = self.unit.variable(name.text) {
            let first = self.symbols[variable.symbol].span;
            return self.report(Diagnostic::defined_twice(code(name.text), name.span, first));
        }
        let detail =
            format!("const {} = {}", name.text, echoed(source.slice(definition.value.span)));
        let symbol = self.symbols.define(name, SymbolKind::Constant, definition.span, None, detail);
        self.symbols.limit(symbol, Reach::Onwards);
        let defined = DefinedConstant { definition, symbol, is_being_expanded: false };
        self.constants.defined.insert(name.text, defined);
    }

    /// Runs `check` on the expression that the constant `name` stands for.
    pub(super) fn expand<T>(
        &mut self,
        name: Name<'a>,
        check: impl FnOnce(&mut Self, &'a ast::Expression<'a>) -> Option<T>,
    ) -> Option<T> {
        let DefinedConstant { definition, symbol, is_being_expanded } =
            self.constants.defined[name.text];
        self.symbols.refer(name.span, symbol);
        if is_being_expanded {
            let message = format!("{} is defined in terms of itself", code(name.text));
            return self.fail(Diagnostic::error(name.span, message));
        }
        let outer_use = self.constants.outermost_use;
        self.constants.outermost_use = outer_use.or(Some(name.span));
        self.mark_expansion(name, true);
        let checked = self.metered(|this| check(this, &definition.value));
        self.mark_expansion(name, false);
        self.constants.outermost_use = outer_use;
        checked
    }

    fn mark_expansion(&mut self, name: Name<'a>, is_being_expanded: bool) {
        let defined = self.constants.defined.get_mut(name.text).expect("it is a constant");
        defined.is_being_expanded = is_being_expanded;
    }

    /// Runs `check` on one part of an expression. Within a constant that counts against the limits,
    /// since a few lines can stand for an expression of any size and depth.
    pub(super) fn metered<T>(&mut self, check: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let Some(used) = self.constants.outermost_use else { return check(self) };
        self.spend_fuel(1, used)?;
        if self.constants.depth == limits::NESTING {
            let message =
                format!("this constant is nested more than {} levels deep", limits::NESTING);
            return self.stop_expanding(used, message);
        }
        self.constants.depth += 1;
        let checked = check(self);
        self.constants.depth -= 1;
        checked
    }

    pub(super) fn spend_fuel(&mut self, terms: usize, used: Span) -> Option<()> {
        let Some(left) = self.constants.fuel?.checked_sub(terms) else {
            let message = format!("constants expand to more than {} terms", limits::EXPANSION);
            return self.stop_expanding(used, message);
        };
        self.constants.fuel = Some(left);
        Some(())
    }

    fn stop_expanding<T>(&mut self, used: Span, message: String) -> Option<T> {
        self.constants.fuel = None;
        self.fail(Diagnostic::error(used, message).help("use a variable or a `func`"))
    }

    /// What an expression stands for, if it is the name of a constant; and else the expression.
    pub(super) fn unfolded(&mut self, written: &'a ast::Expression<'a>) -> &'a ast::Expression<'a> {
        let mut expression = written;
        // A cycle leaves a name, and is reported when that is expanded.
        for _ in 0..limits::NESTING {
            let ast::ExpressionKind::Name(name) = expression.kind else { break };
            let Some(defined) = self.constants.defined.get(name.text) else { break };
            self.symbols.refer(name.span, defined.symbol);
            expression = &defined.definition.value;
        }
        expression
    }
}

/// The value of an expression that is made of numbers and arithmetic alone.
pub(super) fn evaluate(expression: &Expression) -> Option<U256> {
    match &expression.kind {
        ExpressionKind::Number(number) => Some(*number),
        ExpressionKind::Power(operands) => {
            let mut exponent = U256::ONE;
            for base in operands.iter().rev() {
                exponent = evaluate(base)?.wrapping_pow(exponent);
            }
            Some(exponent)
        }
        ExpressionKind::Chain(first, links) => {
            let mut result = evaluate(first)?;
            for (operation, operand) in links {
                result = apply(*operation, result, evaluate(operand)?)?;
            }
            Some(result)
        }
        _ => None,
    }
}

fn apply(operation: Operation, left: U256, right: U256) -> Option<U256> {
    let Operation::Compute(operator) = operation else { return None };
    Some(match operator {
        Binary::Add => left.wrapping_add(right),
        Binary::Sub => left.wrapping_sub(right),
        Binary::Mul => left.wrapping_mul(right),
        Binary::UDivOrZero => left.checked_div(right).unwrap_or_default(),
        Binary::URemOrZero => left.checked_rem(right).unwrap_or_default(),
        Binary::And => left & right,
        Binary::Or => left | right,
        Binary::Shl => left.wrapping_shl(right.saturating_to()),
        Binary::UShr => left.wrapping_shr(right.saturating_to()),
        _ => return None,
    })
}
