//! Replacing values. Functions keep no use lists, so a pass collects its replacements and applies
//! them in one sweep.
//!
//! Replacements may form chains, as when `%a` is replaced by `%b` and later `%b` by `%c`. They are
//! kept as a union-find forest, in which the root of a tree stands for all of its values.

use crate::{Function, Value};

#[derive(Debug, Default)]
pub struct Substitution {
    /// Indexed by value. A value that is missing here, or maps to itself, is not replaced.
    replacements: Vec<Value>,
}

impl Substitution {
    /// Makes `new` stand for `old`, which must not have been replaced yet.
    pub fn replace(&mut self, old: Value, new: Value) {
        let new = self.resolve(new);
        let known = self.replacements.len();
        self.replacements.extend((known..=old.index()).map(Value::new));
        self.replacements[old.index()] = new;
    }

    #[inline]
    pub fn is_replaced(&self, value: Value) -> bool {
        self.parent(value) != value
    }

    /// The value that finally stands for `value`.
    #[inline]
    pub fn resolve(&mut self, mut value: Value) -> Value {
        while self.is_replaced(value) {
            // Path halving: each value on the way skips its parent, which keeps long chains cheap.
            let grandparent = self.parent(self.parent(value));
            self.replacements[value.index()] = grandparent;
            value = grandparent;
        }
        value
    }

    /// Brings the operands of one instruction up to date.
    #[inline]
    pub fn update(&mut self, function: &mut Function, instruction: Value) {
        for arg in &mut function[instruction].args {
            *arg = self.resolve(*arg);
        }
    }

    /// Rewrites every use, and drops the instructions and block parameters that were replaced.
    pub fn apply(mut self, function: &mut Function) {
        if self.replacements.is_empty() {
            return;
        }
        function.retain_instructions(|value| !self.is_replaced(value));
        function.retain_params(|value| !self.is_replaced(value));
        for block in function.blocks.indices() {
            for position in 0..function[block].instructions.len() {
                self.update(function, function[block].instructions[position]);
            }
            for used in function[block].terminator.uses_mut() {
                *used = self.resolve(*used);
            }
        }
    }

    #[inline]
    fn parent(&self, value: Value) -> Value {
        self.replacements.get(value.index()).copied().unwrap_or(value)
    }
}
