//! Turning a place in memory into a variable. Its stores become definitions and its loads become
//! copies, and then SSA form is repaired.

use ct_ir::{
    Block, Constant, Function, Location, Node, Op, Redefinition, Substitution, Value, repair_ssa,
};
use rustc_hash::FxHashMap;

/// A variable is known by its first definition. The reads and writes of each block must come in order.
#[derive(Default)]
pub(crate) struct Variables {
    redefinitions: Vec<Redefinition>,
    /// What each block has last written to each variable.
    written: FxHashMap<(Block, Value), Value>,
    /// Instructions that only give their operand. They hold the place of a definition or a read while
    /// SSA form is repaired.
    copies: Vec<Value>,
}

impl Variables {
    /// Makes the instruction that starts a new variable. It is for the caller to list it in a block.
    pub fn declare(
        &mut self,
        function: &mut Function,
        initial: Value,
        location: Location,
    ) -> Value {
        let variable = function.add(Node::new(Op::Select, &[], function[initial].ty, location));
        self.make_copy(function, variable, initial);
        variable
    }

    /// Turns the instruction `load` of `block` into a read of the variable.
    pub fn read(&mut self, function: &mut Function, block: Block, load: Value, variable: Value) {
        let present = self.written.get(&(block, variable)).copied().unwrap_or(variable);
        self.make_copy(function, load, present);
    }

    pub fn write(&mut self, block: Block, variable: Value, value: Value) {
        self.written.insert((block, variable), value);
        self.redefinitions.push(Redefinition { block, original: variable, copy: value });
    }

    pub fn finish(self, function: &mut Function) {
        if !self.redefinitions.is_empty() {
            repair_ssa(function, &self.redefinitions);
        }
        let mut substitution = Substitution::default();
        for copy in self.copies {
            substitution.replace(copy, function[copy].args[1]);
        }
        substitution.apply(function);
    }

    /// The IR has no operation that copies, so a `select` between equals stands in for one.
    fn make_copy(&mut self, function: &mut Function, value: Value, source: Value) {
        let always = function.constant(Constant::bool(true));
        function[value].rewrite(Op::Select, &[always, source, source]);
        self.copies.push(value);
    }
}
