//! What is known of a word on the stack.

use crate::{Opcode, U256};

/// The most entries that a table may have.
const MAX_CASES: u32 = 4096;
/// How many bits of the first word of a call follow its selector.
const BITS_AFTER_SELECTOR: usize = 224;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Value {
    Constant(U256),
    Control(Control),
    Variable(Variable),
    /// A test of the variable with this name. If its truth is `when`, that is below `bound`.
    Guard {
        name: Name,
        bound: u32,
        when: bool,
    },
}

/// A value that decides where control goes. Paths that differ in one are never joined.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Control {
    /// The offset of a `JUMPDEST`, though it may be meant as a number.
    Address(u32),
    /// An address that was on the stack at the `JUMP` right before it.
    ReturnAddress(u32),
    /// The first word of the call data.
    FirstWord,
    /// That word with all but its first four bytes cleared, as Solidity's `msg.sig` is.
    LeftSelector,
    Selector,
    /// A test. If its truth is `when`, the call has this selector.
    Match {
        selector: u32,
        when: bool,
    },
}

/// Tells the copies of a variable within a block: the offset of the `DUP` that first copied it.
pub(super) type Name = u32;

/// One of `first`, `first + step`, `first + 2 * step` and so on: a strided interval.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Variable {
    pub first: u32,
    pub step: u32,
    /// `None` if there is no bound.
    pub count: Option<u32>,
    pub name: Option<Name>,
}

impl Value {
    pub const UNKNOWN: Self = Self::Variable(Variable::ANY);

    pub fn constant(self) -> Option<U256> {
        match self {
            Self::Constant(word) => Some(word),
            _ => self.address().map(U256::from),
        }
    }

    /// The constant, if it is small enough to be an offset or a size.
    pub fn offset(self) -> Option<usize> {
        self.small().map(|small| small as usize)
    }

    pub fn address(self) -> Option<u32> {
        match self.control()? {
            Control::Address(offset) | Control::ReturnAddress(offset) => Some(offset),
            _ => None,
        }
    }

    pub fn control(self) -> Option<Control> {
        match self {
            Self::Control(control) => Some(control),
            _ => None,
        }
    }

    /// The value as it is outside its block, where names mean nothing.
    pub fn without_name(self) -> Self {
        match self {
            Self::Variable(variable) => Self::Variable(Variable { name: None, ..variable }),
            Self::Guard { .. } => Self::Variable(Variable::BOOLEAN),
            _ => self,
        }
    }

    fn small(self) -> Option<u32> {
        u32::try_from(self.constant()?).ok()
    }

    fn as_variable(self) -> Variable {
        match self.without_name() {
            Self::Variable(variable) => variable,
            _ => Variable::ANY,
        }
    }
}

/// Makes `values` stand for `others` too. True if that changed any.
pub(super) fn join(values: &mut [Value], others: &[Value]) -> bool {
    let mut has_changed = false;
    for (value, other) in values.iter_mut().zip(others) {
        if value != other && *value != Value::UNKNOWN {
            *value = Value::UNKNOWN;
            has_changed = true;
        }
    }
    has_changed
}

impl Variable {
    const ANY: Self = Self { first: 0, step: 1, count: None, name: None };
    const BOOLEAN: Self = Self { count: Some(2), ..Self::ANY };

    fn below(bound: u32) -> Self {
        Self { count: (bound <= MAX_CASES).then_some(bound), ..Self::ANY }
    }

    /// The variable on the side of a branch where it is below `bound`.
    pub fn limited_to(self, bound: u32) -> Value {
        let is_index = self.first == 0 && self.step == 1;
        let is_tighter = bound > 0 && self.count.is_none_or(|count| bound < count);
        if bound == 1 {
            Value::Constant(U256::ZERO)
        } else if is_index && is_tighter {
            Value::Variable(Self::below(bound))
        } else {
            Value::Variable(self)
        }
    }

    /// Its values in rising order; without a bound, as many as a table may have.
    pub fn cases(self) -> impl Iterator<Item = usize> {
        let count = self.count.unwrap_or(MAX_CASES) as usize;
        (0..count).map(move |index| self.first as usize + index * self.step as usize)
    }

    fn times(self, factor: u32) -> Option<Self> {
        let first = self.first.checked_mul(factor)?;
        let step = self.step.checked_mul(factor)?;
        Some(Self { first, step, ..self })
    }

    fn plus(self, addend: u32) -> Option<Self> {
        Some(Self { first: self.first.checked_add(addend)?, ..self })
    }
}

/// The result of an instruction that only computes. `operands` starts with the top of the stack.
pub(super) fn compute(opcode: Opcode, operands: &[Value]) -> Value {
    let result = match *operands {
        [operand] if opcode == Opcode::ISZERO => Some(is_zero(operand)),
        [operand] if opcode == Opcode::NOT => operand.constant().map(|word| Value::Constant(!word)),
        [a, b] => binary(opcode, a, b),
        _ => None,
    };
    result.unwrap_or(Value::UNKNOWN)
}

pub(super) fn is_zero(operand: Value) -> Value {
    if let Some(word) = operand.constant() {
        return Value::Constant(U256::from(word.is_zero()));
    }
    match operand {
        Value::Guard { name, bound, when } => Value::Guard { name, bound, when: !when },
        Value::Variable(Variable { name: Some(name), .. }) => {
            Value::Guard { name, bound: 1, when: true }
        }
        Value::Control(Control::Match { selector, when }) => {
            Value::Control(Control::Match { selector, when: !when })
        }
        Value::Control(Control::Selector | Control::LeftSelector) => {
            Value::Control(Control::Match { selector: 0, when: true })
        }
        _ => Value::Variable(Variable::BOOLEAN),
    }
}

fn binary(opcode: Opcode, a: Value, b: Value) -> Option<Value> {
    if let (Some(a), Some(b)) = (a.constant(), b.constant()) {
        return fold(opcode, a, b).map(Value::Constant);
    }
    if let Some(control) = dispatch_step(opcode, a, b) {
        return Some(Value::Control(control));
    }
    guard(opcode, a, b).or_else(|| index_step(opcode, a, b).map(Value::Variable))
}

fn fold(opcode: Opcode, a: U256, b: U256) -> Option<U256> {
    Some(match opcode {
        Opcode::ADD => a.wrapping_add(b),
        Opcode::SUB => a.wrapping_sub(b),
        Opcode::MUL => a.wrapping_mul(b),
        Opcode::DIV => a.checked_div(b).unwrap_or_default(),
        Opcode::MOD => a.checked_rem(b).unwrap_or_default(),
        // A large exponent takes long, and makes no address or mask.
        Opcode::EXP if b <= 256 => a.wrapping_pow(b),
        Opcode::LT => U256::from(a < b),
        Opcode::GT => U256::from(a > b),
        Opcode::EQ => U256::from(a == b),
        Opcode::AND => a & b,
        Opcode::OR => a | b,
        Opcode::XOR => a ^ b,
        Opcode::BYTE if a < 32 => U256::from(b.byte(31 - a.to::<usize>())),
        Opcode::BYTE => U256::ZERO,
        Opcode::SHL => b.wrapping_shl(a.saturating_to()),
        Opcode::SHR => b.wrapping_shr(a.saturating_to()),
        _ => return None,
    })
}

/// The steps by which a dispatcher takes the selector from the call data, and compares it.
fn dispatch_step(opcode: Opcode, a: Value, b: Value) -> Option<Control> {
    use Control::{FirstWord, LeftSelector, Match, Selector};

    let (control, other) = match (a, b) {
        (Value::Control(control), _) if a.address().is_none() => (control, b),
        (_, Value::Control(control)) => (control, a),
        _ => return None,
    };
    let is_selector_shift = || a.offset() == Some(BITS_AFTER_SELECTOR);
    let left_aligned = |selector: u32| Some(U256::from(selector) << BITS_AFTER_SELECTOR);
    match (opcode, control) {
        (Opcode::SHR, FirstWord | LeftSelector) if is_selector_shift() => Some(Selector),
        (Opcode::SHL, Selector) if is_selector_shift() => Some(LeftSelector),
        (Opcode::DIV, FirstWord | LeftSelector) if b.constant() == left_aligned(1) => {
            Some(Selector)
        }
        (Opcode::AND, Selector) if other.small() == Some(u32::MAX) => Some(Selector),
        (Opcode::AND, FirstWord | LeftSelector) if other.constant() == left_aligned(u32::MAX) => {
            Some(LeftSelector)
        }
        (Opcode::EQ | Opcode::XOR | Opcode::SUB, Selector) => {
            Some(Match { selector: other.small()?, when: opcode == Opcode::EQ })
        }
        (Opcode::EQ | Opcode::XOR | Opcode::SUB, LeftSelector) => {
            let word = other.constant()?;
            let selector = (word >> BITS_AFTER_SELECTOR).to();
            let test = Match { selector, when: opcode == Opcode::EQ };
            (Some(word) == left_aligned(selector)).then_some(test)
        }
        // A dispatcher may test the size of the call data in the same branch.
        (Opcode::AND, Match { when: true, .. }) | (Opcode::OR, Match { when: false, .. }) => {
            Some(control)
        }
        _ => None,
    }
}

/// A comparison of a variable with a constant, as before a table is indexed.
fn guard(opcode: Opcode, a: Value, b: Value) -> Option<Value> {
    let (less, greater) = match opcode {
        Opcode::LT => (a, b),
        Opcode::GT => (b, a),
        _ => return None,
    };
    match (less, greater) {
        (Value::Variable(Variable { name, .. }), bound) => {
            Some(Value::Guard { name: name?, bound: bound.small()?, when: true })
        }
        (last, Value::Variable(Variable { name, .. })) => {
            Some(Value::Guard { name: name?, bound: last.small()?.checked_add(1)?, when: false })
        }
        _ => None,
    }
}

/// The steps by which an index is bounded, and made into the offset of an entry.
fn index_step(opcode: Opcode, a: Value, b: Value) -> Option<Variable> {
    let variable_and_constant = || match b.small() {
        Some(constant) => Some((a.as_variable(), constant)),
        None => Some((b.as_variable(), a.small()?)),
    };
    match opcode {
        Opcode::LT | Opcode::GT | Opcode::SLT | Opcode::SGT | Opcode::EQ => Some(Variable::BOOLEAN),
        Opcode::BYTE => Some(Variable::below(256)),
        Opcode::MOD => Some(Variable::below(b.small()?.max(1))),
        Opcode::SHR => {
            let bits_left = 256_u32.checked_sub(a.small()?)?;
            Some(Variable::below(1_u32.checked_shl(bits_left)?))
        }
        Opcode::SHL => b.as_variable().times(1_u32.checked_shl(a.small()?)?),
        Opcode::AND => {
            let (_, mask) = variable_and_constant()?;
            let step = 1_u32.checked_shl(mask.trailing_zeros())?;
            Variable::below((mask / step).checked_add(1)?).times(step)
        }
        Opcode::MUL => {
            let (variable, factor) = variable_and_constant()?;
            variable.times(factor)
        }
        Opcode::ADD => {
            let (variable, addend) = variable_and_constant()?;
            variable.plus(addend)
        }
        _ => None,
    }
}
