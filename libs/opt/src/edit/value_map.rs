//! The bookkeeping of copying code within one function.

use ct_ir::{Function, Terminator, Value};
use rustc_hash::FxHashMap;

/// For each value of the original code, the one that stands for it in the copy.
#[derive(Default)]
pub(crate) struct ValueMap {
    copies: FxHashMap<Value, Value>,
}

impl ValueMap {
    /// A map in which each of `args` stands for the parameter at its position.
    pub fn binding(params: &[Value], args: &[Value]) -> Self {
        Self { copies: params.iter().copied().zip(args.iter().copied()).collect() }
    }

    /// A value from outside the copied code stands for itself.
    pub fn get(&self, original: Value) -> Value {
        self.copies.get(&original).copied().unwrap_or(original)
    }

    /// Copies a parameter or an instruction, after its operands. The copy is in no block yet.
    pub fn copy_value(&mut self, function: &mut Function, original: Value) -> Value {
        let mut node = function[original].clone();
        for arg in &mut node.args {
            *arg = self.get(*arg);
        }
        let copy = function.add(node);
        self.copies.insert(original, copy);
        copy
    }

    /// Makes a copied terminator use the copied values.
    pub fn update_terminator(&self, terminator: &mut Terminator) {
        for used in terminator.uses_mut() {
            *used = self.get(*used);
        }
    }
}
