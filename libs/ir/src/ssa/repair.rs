//! Restoring SSA form after a pass has copied code.
//!
//! A copied value has two definitions, and a use may be reached from either. So each such value is
//! treated as a variable that both definitions write, and SSA form is constructed for those alone.

use index_vec::IndexVec;

use super::{Accesses, Variable, construct};
use crate::{Block, Function, Node, Type, Value};

/// Says that from the end of `block` on, `copy` stands for `original`.
#[derive(Clone, Copy, Debug)]
pub struct Redefinition {
    pub block: Block,
    pub original: Value,
    pub copy: Value,
}

/// Gives every use of a redefined value the definition that reaches it.
pub fn repair_ssa(function: &mut Function, redefinitions: &[Redefinition]) {
    let mut repair = Repair::new(function, redefinitions);
    for block in function.blocks.indices() {
        repair.read_operands(function, block);
    }
    // A copy may itself be a redefined value, as when a rotated loop passes one parameter to another.
    // All are read before any is written, since the redefinitions of a block happen at once.
    let mut copies = Vec::with_capacity(redefinitions.len());
    for redefinition in redefinitions {
        copies.push(repair.read(function, redefinition.block, redefinition.copy));
    }
    for (redefinition, copy) in redefinitions.iter().zip(copies) {
        repair.write(redefinition.block, redefinition.original, copy);
    }
    construct(function, &repair.types, &repair.accesses);
}

struct Repair {
    /// The variable of each redefined value.
    variables: IndexVec<Value, Option<Variable>>,
    types: IndexVec<Variable, Type>,
    defining_blocks: IndexVec<Value, Option<Block>>,
    accesses: IndexVec<Block, Accesses>,
}

impl Repair {
    /// Makes the variables, and notes each original definition as a write.
    fn new(function: &Function, redefinitions: &[Redefinition]) -> Self {
        let mut repair = Self {
            variables: function.per_value(None),
            types: IndexVec::new(),
            defining_blocks: function.per_value(None),
            accesses: function.blocks.iter().map(|_| Accesses::default()).collect(),
        };
        for &Redefinition { original, .. } in redefinitions {
            if repair.variables[original].is_none() {
                repair.variables[original] = Some(repair.types.push(function[original].ty));
            }
        }
        for (block, data) in function.blocks.iter_enumerated() {
            for value in data.definitions() {
                repair.defining_blocks[value] = Some(block);
                repair.write(block, value, value);
            }
        }
        repair
    }

    fn read_operands(&mut self, function: &mut Function, block: Block) {
        let mut data = std::mem::take(&mut function[block]);
        for &value in &data.instructions {
            for position in 0..function[value].args.len() {
                let operand = function[value].args[position];
                function[value].args[position] = self.read(function, block, operand);
            }
        }
        for used in data.terminator.uses_mut() {
            *used = self.read(function, block, *used);
        }
        function[block] = data;
    }

    /// A placeholder, if `value` is redefined and comes from another block. Otherwise the value itself.
    fn read(&mut self, function: &mut Function, block: Block, value: Value) -> Value {
        let Some(variable) = self.variables[value] else { return value };
        if self.defining_blocks[value] == Some(block) {
            return value;
        }
        let placeholder = function.add(Node::param(self.types[variable]));
        self.accesses[block].reads.push((variable, placeholder));
        placeholder
    }

    fn write(&mut self, block: Block, original: Value, value: Value) {
        if let Some(variable) = self.variables[original] {
            self.accesses[block].writes.push((variable, value));
        }
    }
}
