//! SSA construction, after Cytron and others.
//!
//! A front end reads and writes mutable variables. The [`crate::Builder`] resolves a read within its
//! own block at once. For any other it hands out a *placeholder*, and this module then finds the value
//! that the placeholder stands for:
//!
//! ```text
//!   x = 1
//!   branch %c, then, join               branch %c, then, join(1)
//! then:                               then:
//!   x = 2                       =>      jump join(2)
//!   jump join                         join(%x: i64):
//! join:                                 return %x
//!   return x
//! ```
//!
//! 1. [`placement`] finds the blocks where different values of a variable may meet. Each gets a
//!    parameter, which is one more definition of the variable.
//! 2. A walk down the dominator tree gives each read, and each edge into such a block, the nearest
//!    definition above it.
//!
//! The nearest dominating definition is the right one, because if another could reach the read too,
//! the two would meet in a block between, and that block has a parameter.

mod placement;
mod repair;

use index_vec::IndexVec;
use smallvec::SmallVec;

pub use self::repair::{Redefinition, repair_ssa};
use crate::{Block, Constant, Dominators, Function, Substitution, Type, Value};

index_vec::define_index_type! {
    /// A mutable variable of a function that is being built.
    pub struct Variable = u32;
}

/// What one block does with variables.
#[derive(Default)]
pub(crate) struct Accesses {
    /// Reads of what a variable held on entry, each with the placeholder that stands for it.
    pub reads: SmallVec<[(Variable, Value); 4]>,
    /// In order, each with the value that is written.
    pub writes: SmallVec<[(Variable, Value); 2]>,
}

/// Replaces every placeholder, and adds the block parameters that this takes.
pub(crate) fn construct(
    function: &mut Function,
    types: &IndexVec<Variable, Type>,
    accesses: &IndexVec<Block, Accesses>,
) {
    if accesses.iter().all(|block| block.reads.is_empty()) {
        return;
    }
    let predecessors = function.predecessors();
    let dominators = Dominators::with_predecessors(function, &predecessors);
    let merged =
        placement::merged_variables(function, &dominators, &predecessors, types.len(), accesses);

    let stacks = types.iter().map(|_| SmallVec::new()).collect();
    let mut definitions = Definitions { dominators: &dominators, types, stacks };
    let mut substitution = Substitution::default();
    for block in dominators.preorder() {
        for &variable in &merged[block] {
            let param = function.add_param(block, types[variable]);
            definitions.define(variable, block, param);
        }
        for &(variable, placeholder) in &accesses[block].reads {
            substitution.replace(placeholder, definitions.reaching(function, variable, block));
        }
        for &(variable, value) in &accesses[block].writes {
            definitions.define(variable, block, value);
        }
        let mut terminator = std::mem::take(&mut function[block].terminator);
        for edge in terminator.edges_mut() {
            for &variable in &merged[edge.target] {
                edge.args.push(definitions.reaching(function, variable, block));
            }
        }
        function[block].terminator = terminator;
    }
    substitution.apply(function);
}

/// The definitions that a walk of the dominator tree in preorder has passed.
struct Definitions<'a> {
    dominators: &'a Dominators,
    types: &'a IndexVec<Variable, Type>,
    /// For each variable, its definitions with their blocks, the latest on top.
    stacks: IndexVec<Variable, SmallVec<[(Block, Value); 4]>>,
}

impl Definitions<'_> {
    fn define(&mut self, variable: Variable, block: Block, value: Value) {
        self.stacks[variable].push((block, value));
    }

    /// The value of a variable at the present point of `block`. It is zero if nothing has set it.
    fn reaching(&mut self, function: &mut Function, variable: Variable, block: Block) -> Value {
        let stack = &mut self.stacks[variable];
        while let Some(&(source, value)) = stack.last() {
            if self.dominators.dominates(source, block) {
                return value;
            }
            // The walk has left the subtree of `source`, and will not come back.
            stack.pop();
        }
        function.constant(Constant::zero(self.types[variable]))
    }
}
