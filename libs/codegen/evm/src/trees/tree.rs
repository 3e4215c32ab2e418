//! One expression tree.

use ct_evm::{Opcode, U256};
use ct_ir::Value;

use crate::code::{Code, Immediate, code};
use crate::select::mirror;

#[derive(Clone)]
pub(crate) enum Tree {
    Leaf(Leaf),
    Operation(Operation),
}

/// A word that needs no computing.
#[derive(Clone, Copy)]
pub(crate) enum Leaf {
    /// A parameter, or the result of an earlier statement.
    Value(Value),
    Immediate(Immediate),
}

#[derive(Clone)]
pub(crate) struct Operation {
    /// The code expects the first of these on top of the stack.
    pub operands: Vec<Tree>,
    pub code: Vec<Code>,
}

impl Tree {
    /// The most slots of the stack that the tree can need at once, in any order of evaluation.
    pub fn temporaries(&self) -> usize {
        let Self::Operation(Operation { operands, .. }) = self else { return 1 };
        match operands.iter().map(Self::temporaries).max() {
            // At worst, the largest operand is evaluated on top of all the others.
            Some(largest) => largest + operands.len() - 1,
            None => 1,
        }
    }

    /// The values at the leaves, with repeats.
    pub fn values(&self) -> Vec<Value> {
        let mut values = Vec::new();
        self.collect_values(&mut values);
        values
    }

    fn collect_values(&self, values: &mut Vec<Value>) {
        match self {
            Self::Leaf(Leaf::Value(value)) => values.push(*value),
            Self::Leaf(Leaf::Immediate(_)) => {}
            Self::Operation(operation) => {
                for operand in &operation.operands {
                    operand.collect_values(values);
                }
            }
        }
    }

    /// The negation of an unsigned comparison with a constant, in a form that needs no `ISZERO`. For
    /// example, that of `x < 10` is `x > 9`.
    pub fn negated_comparison(&self) -> Option<Self> {
        let Self::Operation(operation) = self else { return None };
        let [left, Self::Leaf(Leaf::Immediate(Immediate::Word(bound)))] = &operation.operands[..]
        else {
            return None;
        };
        let (opcode, bound) = match operation.code[..] {
            [Code::Op(Opcode::LT)] => (Opcode::GT, bound.checked_sub(U256::ONE)?),
            [Code::Op(Opcode::GT)] => (Opcode::LT, bound.checked_add(U256::ONE)?),
            _ => return None,
        };
        let right = Self::Leaf(Leaf::Immediate(Immediate::Word(bound)));
        let operands = vec![left.clone(), right];
        Some(Self::Operation(Operation { operands, code: code![opcode] }))
    }
}

impl Leaf {
    pub fn value(self) -> Option<Value> {
        match self {
            Self::Value(value) => Some(value),
            Self::Immediate(_) => None,
        }
    }
}

impl Operation {
    /// What takes the place of the first opcode when the two operands lie on the stack in the other
    /// order, if anything can.
    pub fn mirrored_opcode(&self) -> Option<Opcode> {
        let &Code::Op(first) = self.code.first()? else { return None };
        mirror(first)
    }
}
