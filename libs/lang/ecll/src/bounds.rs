//! Finds out whether an index can reach a variable.
//!
//! Variables are cells of the same memory as arrays, so `a[i]` is a variable for some `i`, unless
//! the address is an array plus a bounded offset. This gives each variable one [`Estimate`] for the
//! whole program, on the assumption that no index changes it. If all addresses that are written then
//! turn out to be bounded, the assumption holds by induction over the run.

use std::collections::BTreeSet;

use ct_ir::U256;
use ct_source::Span;
use ct_source::parse::Name;
use ct_source::symbols::SymbolIndex;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Settings;
use crate::ast::*;
use crate::builtins::{ContextValue, Function, Pseudoarray};

/// How many arrays lie side by side in linear memory, at most.
const LANES: u32 = 8;
/// From this iteration on, an estimate that changes is given up; and after twice as many, all are.
const ITERATIONS_BEFORE_WIDENING: usize = 5;

/// What an index might do to a variable, or to the count of arrays.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Exposure {
    #[default]
    None,
    Read,
    Write,
}

#[derive(Default)]
pub(crate) struct Bounds {
    pub exposure: Exposure,
    /// How many places in the program use memory.
    pub accesses: usize,
    /// The indexes that reach no variable, as long as none has changed one.
    pub bounded: FxHashSet<Span>,
    /// For each outermost loop, by its condition, the variables that it assigns.
    pub assigned_in_loops: FxHashMap<Span, BTreeSet<usize>>,
    pub sends: bool,
    /// How many arrays get linear memory.
    pub lanes: u32,
    /// For each index whose base is the start of a known array: which one, counting from 0. This
    /// too holds until an index changes a variable.
    pub arrays: FxHashMap<Span, u32>,
    /// The places where a hash is given a number for its array.
    pub hashed_numbers: Vec<Span>,
}

impl Bounds {
    pub fn of(program: &Program, settings: &Settings, index: &SymbolIndex) -> Self {
        let mut variables = vec![None; index.iter().count()];
        for iteration in 0..2 * ITERATIONS_BEFORE_WIDENING {
            let mut walk = Iteration {
                settings,
                index,
                variables: &mut variables,
                is_patient: iteration < ITERATIONS_BEFORE_WIDENING,
                has_changed: false,
                assigned: FxHashSet::default(),
                depth: 0,
                outermost_loop: None,
                knows_array_count: true,
                bounds: Self::default(),
            };
            walk.statements(&program.body);
            let Iteration { has_changed, mut bounds, .. } = walk;
            if has_changed && iteration + 1 < 2 * ITERATIONS_BEFORE_WIDENING {
                continue;
            }
            if has_changed && bounds.accesses > 0 {
                bounds.exposure = Exposure::Write;
                bounds.arrays.clear();
            }
            bounds.lanes = bounds.lanes.clamp(1, LANES);
            return bounds;
        }
        unreachable!("the last iteration returns")
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Estimate {
    Number(Size),
    /// From 0 up to 2^160, like an account.
    Account,
    /// An array, perhaps a known one, plus an offset.
    Array(Option<u32>, Size),
    Anything,
}

/// A limit on the magnitude of a word, read as signed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Size {
    Bits(usize),
    /// A number of up to 64 bits that has been moved in steps of up to 16. No run has the gas for
    /// 2^56 of them, so it stays below 2^73 however often that is repeated.
    Counter,
}

impl Size {
    /// An offset of this size keeps an array clear of the variables.
    const LIMIT: usize = 158;

    fn bits(self) -> usize {
        if let Self::Bits(bits) = self { bits } else { 73 }
    }

    fn fits_counter(self) -> bool {
        matches!(self, Self::Counter | Self::Bits(..=64))
    }

    fn plus(self, other: Self) -> Self {
        match (self, other) {
            (Self::Bits(0), size) | (size, Self::Bits(0)) => size,
            (Self::Bits(..=16), size) | (size, Self::Bits(..=16)) if size.fits_counter() => {
                Self::Counter
            }
            _ => Self::Bits(self.bits().max(other.bits()) + 1),
        }
    }

    fn or(self, other: Self) -> Self {
        let is_counter = self == Self::Counter || other == Self::Counter;
        if is_counter && self.fits_counter() && other.fits_counter() {
            return Self::Counter;
        }
        Self::Bits(self.bits().max(other.bits()))
    }
}

impl Estimate {
    const ZERO: Self = Self::Number(Size::Bits(0));
    const TRUTH: Self = Self::Number(Size::Bits(1));

    fn constant(value: U256) -> Self {
        Self::Number(Size::Bits(value.bit_len())).limited()
    }

    fn limited(self) -> Self {
        match self {
            Self::Number(size) | Self::Array(_, size) if size.bits() > Size::LIMIT => {
                Self::Anything
            }
            _ => self,
        }
    }

    fn or(self, other: Self) -> Self {
        match (self, other) {
            (Self::Number(a), Self::Number(b)) => Self::Number(a.or(b)),
            (Self::Array(x, a), Self::Array(y, b)) => Self::Array(x.filter(|_| x == y), a.or(b)),
            (Self::Account, Self::Account | Self::ZERO) | (Self::ZERO, Self::Account) => {
                Self::Account
            }
            _ => Self::Anything,
        }
    }

    fn apply(self, operator: Operator, right: &Expression, other: Self) -> Self {
        use Operator::*;
        let result = match (self, operator, other) {
            _ if operator.compares() || matches!(operator, And | Or) => Self::TRUTH,
            (Self::Number(a), Add | Subtract, Self::Number(b)) => Self::Number(a.plus(b)),
            (Self::Array(which, a), Add | Subtract, Self::Number(b))
            | (Self::Number(a), Add, Self::Array(which, b)) => Self::Array(which, a.plus(b)),
            (Self::Number(a), Multiply, Self::Number(b)) => {
                Self::Number(Size::Bits(a.bits() + b.bits()))
            }
            // Any other divisor might be negative, which `%` takes for huge.
            (_, Remainder, Self::Number(_)) if matches!(right.kind, ExpressionKind::Number(_)) => {
                other
            }
            _ => Self::Anything,
        };
        result.limited()
    }
}

/// One iteration over the program.
struct Iteration<'w> {
    settings: &'w Settings,
    index: &'w SymbolIndex,
    variables: &'w mut [Option<Estimate>],
    is_patient: bool,
    has_changed: bool,
    /// The variables that are certain to have been assigned. Any other may still be 0.
    assigned: FxHashSet<usize>,
    /// How many bodies of `if` are open.
    depth: usize,
    outermost_loop: Option<Span>,
    knows_array_count: bool,
    bounds: Bounds,
}

impl Iteration<'_> {
    /// Gives the variables that are first assigned in the block.
    fn statements(&mut self, block: &Block) -> Vec<usize> {
        let mut fresh = Vec::new();
        for statement in block {
            match statement {
                Statement::Assign { targets, value } => {
                    targets.iter().for_each(|target| _ = self.target(target));
                    let value = self.value(value);
                    fresh.extend(targets.iter().filter_map(|target| self.assign(target, value)));
                }
                Statement::Update { target, operator, value } => {
                    let result = self.target(target).apply(*operator, value, self.value(value));
                    fresh.extend(self.assign(target, result));
                }
                Statement::Call(call) => _ = self.call(call),
                Statement::If { arms, otherwise } => {
                    self.depth += 1;
                    arms.iter().for_each(|arm| self.body(Some(&arm.condition), &arm.body));
                    self.body(None, otherwise);
                    self.depth -= 1;
                }
                Statement::While(Guarded { condition, body }) => {
                    let outer = self.outermost_loop;
                    self.outermost_loop = outer.or(Some(condition.span));
                    self.body(Some(condition), body);
                    self.outermost_loop = outer;
                }
                Statement::Exit(_, value) => value.iter().for_each(|value| _ = self.value(value)),
            }
        }
        fresh
    }

    fn body(&mut self, condition: Option<&Expression>, block: &Block) {
        condition.into_iter().for_each(|condition| _ = self.value(condition));
        for variable in self.statements(block) {
            self.assigned.remove(&variable);
        }
    }

    /// Gives the variable, if it was not certain to be assigned before.
    fn assign(&mut self, target: &Expression, value: Estimate) -> Option<usize> {
        let ExpressionKind::Name(name) = target.kind else { return None };
        let variable = self.index.meaning(name.span)?.index();
        if let Some(outermost) = self.outermost_loop {
            self.bounds.assigned_in_loops.entry(outermost).or_default().insert(variable);
        }
        let known = &mut self.variables[variable];
        let merged = known.map_or(value, |known| known.or(value));
        if *known != Some(merged) {
            *known = Some(if self.is_patient { merged } else { Estimate::Anything });
            self.has_changed = true;
        }
        self.assigned.insert(variable).then_some(variable)
    }

    fn target(&mut self, target: &Expression) -> Estimate {
        let ExpressionKind::Index(base, indexes) = &target.kind else { return self.value(target) };
        self.element(base, indexes, Exposure::Write);
        Estimate::Anything
    }

    fn value(&mut self, value: &Expression) -> Estimate {
        match &value.kind {
            ExpressionKind::Number(number) => Estimate::constant(*number),
            ExpressionKind::NoData => Estimate::ZERO,
            ExpressionKind::Name(name) => self.name(*name),
            ExpressionKind::Call(call) => self.call(call),
            ExpressionKind::Index(base, indexes) => {
                self.element(base, indexes, Exposure::Read);
                Estimate::Anything
            }
            ExpressionKind::Negate(operand) => {
                Estimate::ZERO.apply(Operator::Subtract, operand, self.value(operand))
            }
            ExpressionKind::Not(operand) => {
                self.value(operand);
                Estimate::TRUTH
            }
            ExpressionKind::Chain(first, links) => {
                let first = self.value(first);
                links.iter().fold(first, |left, Link { operator, operand, .. }| {
                    left.apply(*operator, operand, self.value(operand))
                })
            }
            ExpressionKind::Power(operands) => {
                operands.iter().for_each(|operand| _ = self.value(operand));
                Estimate::Anything
            }
        }
    }

    fn name(&self, name: Name) -> Estimate {
        let Some(variable) = self.index.meaning(name.span).map(|id| id.index()) else {
            return match ContextValue::named(name.text) {
                Some(ContextValue::DataCount) => Estimate::Number(Size::Bits(32)),
                Some(ContextValue::Sender | ContextValue::Address | ContextValue::Coinbase) => {
                    Estimate::Account
                }
                _ => {
                    self.settings.constant(name.text).map_or(Estimate::Anything, Estimate::constant)
                }
            };
        };
        let known = self.variables[variable].unwrap_or(Estimate::ZERO);
        if self.assigned.contains(&variable) { known } else { known.or(Estimate::ZERO) }
    }

    /// `last` is what happens at the last index; the others are read.
    fn element(&mut self, base: &Expression, indexes: &[Expression], last: Exposure) {
        let mut base = match Pseudoarray::of(base) {
            Some(Pseudoarray::ForeignStorage(account)) => {
                self.value(account);
                None
            }
            Some(_) => None,
            None => Some(self.value(base)),
        };
        for (position, index) in indexes.iter().enumerate() {
            let offset = self.value(index);
            let Some(base) = base.replace(Estimate::Anything) else { continue };
            if let Estimate::Array(Some(which @ ..LANES), Size::Bits(0)) = base {
                self.bounds.arrays.insert(index.span, which);
            }
            let is_bounded = matches!(
                (base, offset),
                (Estimate::Array(..), Estimate::Number(_) | Estimate::Account)
            );
            self.bounds.bounded.extend(is_bounded.then_some(index.span));
            let kind = if position + 1 == indexes.len() { last } else { Exposure::Read };
            self.access(kind, is_bounded);
        }
    }

    fn call(&mut self, call: &Call) -> Estimate {
        let args: Vec<_> = call.args.iter().map(|arg| self.value(arg)).collect();
        let is_array = |arg: &Estimate| matches!(arg, Estimate::Array(..));
        match Function::of(call) {
            Some(Function::Array) => {
                let is_in_loop = self.outermost_loop.is_some();
                self.knows_array_count &= self.depth == 0 && !is_in_loop;
                let which = self.knows_array_count.then_some(self.bounds.lanes);
                self.bounds.lanes += if is_in_loop { LANES } else { 1 };
                return Estimate::Array(which, Size::Bits(0));
            }
            Some(Function::Hash) => {
                if matches!(args[1], Estimate::Number(_) | Estimate::Account) {
                    self.bounds.hashed_numbers.push(call.args[1].span);
                }
                self.access(Exposure::Read, is_array(&args[1]));
            }
            Some(Function::Send) => {
                let is_empty = args[2] == Estimate::ZERO || call.args[3].is_no_data();
                self.bounds.sends = true;
                // If the array is taken for the count, the run is out of gas before it has an effect.
                self.access(Exposure::Read, is_empty || args[2..].iter().any(is_array));
            }
            Some(Function::Pay) => {
                self.bounds.sends = true;
                self.access(Exposure::Read, true);
            }
            // The result is one of the two.
            Some(Function::Min | Function::Max) => return args[0].or(args[1]),
            _ => {}
        }
        Estimate::Anything
    }

    fn access(&mut self, kind: Exposure, is_bounded: bool) {
        self.bounds.accesses += 1;
        if !is_bounded {
            self.bounds.exposure = self.bounds.exposure.max(kind);
        }
    }
}
