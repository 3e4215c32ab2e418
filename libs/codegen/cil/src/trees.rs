//! Expression trees, which decide what stays on the operand stack.
//!
//! A value needs no local if it has one use and that use comes next. It is then an inner node of the
//! tree of its user. Here `%p` is one, while `%s` is a root, since it is used twice:
//!
//! ```text
//! %p: i64 = mul %a, %b             load a, load b, mul
//! %s: i64 = add %p, %c      =>     load c, add, store s
//! %t: i64 = mul %s, %s             load s, load s, mul
//! return %t                        ret
//! ```
//!
//! Each block is read from the top, with a stack of the trees so far. An instruction looks at its
//! operands from last to first, and takes in the top tree whenever that computes the operand. This is
//! sound because the instructions of a tree are neighbours and keep their order, and so do their effects.

use std::ops::Range;

use ct_ir::{Args, Block, BlockData, Edge, Terminator, Value};
use index_vec::IndexVec;

use crate::select::{Selector, Step};

pub(crate) struct Trees {
    pub blocks: IndexVec<Block, Forest>,
    use_counts: IndexVec<Value, u32>,
    is_inner: IndexVec<Value, bool>,
    /// The values that are loaded from locals. The instructions of a tree are neighbours, so its
    /// loads are too.
    loads: Vec<Value>,
}

/// The trees of one block.
pub(crate) struct Forest {
    /// The instructions whose results, if any, go to locals.
    pub roots: Vec<Root>,
    /// The inner values that the terminator takes, in order.
    pub terminator_operands: Args,
    /// The loads of the terminator and of its inner values.
    pub terminator_loads: Loads,
}

pub(crate) struct Root {
    pub value: Value,
    pub loads: Loads,
}

/// A handle for [`Trees::loaded_values`].
pub(crate) struct Loads(Range<usize>);

/// The assignment of an argument to a block parameter, on an edge.
pub(crate) struct Assignment {
    pub param: Value,
    pub arg: Value,
}

impl Trees {
    pub fn new(selector: &Selector) -> Self {
        let function = selector.function;
        let operands = Operands::new(selector);
        let mut trees = Self {
            blocks: IndexVec::with_capacity(function.blocks.len()),
            use_counts: count_uses(selector, &operands),
            is_inner: function.per_value(false),
            loads: Vec::with_capacity(operands.values.len()),
        };
        for block in &function.blocks {
            let roots = trees.group_instructions(selector, block, &operands);
            let forest = trees.attach_terminator(selector, &block.terminator, roots);
            trees.blocks.push(forest);
        }
        trees
    }

    pub fn is_used(&self, value: Value) -> bool {
        self.use_counts[value] > 0
    }

    /// Whether a value is computed right where it is needed.
    pub fn is_inner(&self, value: Value) -> bool {
        self.is_inner[value]
    }

    pub fn loaded_values(&self, loads: &Loads) -> &[Value] {
        &self.loads[loads.0.clone()]
    }

    /// The assignments of an edge, without those to parameters that nothing uses.
    pub fn assignments(
        &self,
        selector: &Selector,
        edge: &Edge,
    ) -> impl Iterator<Item = Assignment> {
        let pairs = selector.function[edge.target].params.iter().zip(&edge.args);
        pairs
            .filter(|&(&param, _)| self.is_used(param))
            .map(|(&param, &arg)| Assignment { param, arg: selector.source(arg) })
    }

    fn group_instructions(
        &mut self,
        selector: &Selector,
        block: &BlockData,
        operands: &Operands,
    ) -> Vec<Root> {
        let mut roots: Vec<Root> = Vec::new();
        for &value in &block.instructions {
            if !selector.needs_code(value) {
                continue;
            }
            let mut first_load = self.loads.len();
            for &operand in operands.of(value).iter().rev() {
                match roots.pop_if(|top| top.value == operand && self.use_counts[operand] == 1) {
                    Some(inner) => first_load = self.make_inner(inner),
                    None => self.loads.push(operand),
                }
            }
            roots.push(Root { value, loads: Loads(first_load..self.loads.len()) });
        }
        roots
    }

    /// Gives the terminator the last trees of its block, as far as they compute its operands.
    fn attach_terminator(
        &mut self,
        selector: &Selector,
        terminator: &Terminator,
        mut roots: Vec<Root>,
    ) -> Forest {
        let mut candidates = self.stack_operands(selector, terminator);
        candidates.sort_unstable();
        let mut terminator_operands = Args::new();
        let mut first_load = self.loads.len();
        while let Some(inner) = roots.pop_if(|top| {
            self.use_counts[top.value] == 1 && candidates.binary_search(&top.value).is_ok()
        }) {
            terminator_operands.push(inner.value);
            first_load = self.make_inner(inner);
        }
        terminator_operands.reverse();

        for used in terminator.uses() {
            let used = selector.source(used);
            if !self.is_inner[used] && !selector.function.is_constant(used) {
                self.loads.push(used);
            }
        }
        Forest { roots, terminator_operands, terminator_loads: Loads(first_load..self.loads.len()) }
    }

    /// The values that a terminator can take from the stack. The arguments of a jump are stored all at
    /// once, so their order is free. Those of a branch are pushed only after the edge is chosen.
    fn stack_operands(&self, selector: &Selector, terminator: &Terminator) -> Args {
        let mut operands = Args::new();
        if let Terminator::Jump(edge) = terminator {
            operands.extend(self.assignments(selector, edge).map(|assignment| assignment.arg));
        } else if let Some(operand) = terminator.operand() {
            operands.push(selector.source(operand));
        }
        operands
    }

    /// Makes a tree part of the next one, and gives the index of its first load.
    fn make_inner(&mut self, tree: Root) -> usize {
        self.is_inner[tree.value] = true;
        tree.loads.0.start
    }
}

/// What the code of each instruction pushes, in order. Constants are left out, since they can be
/// pushed anywhere.
struct Operands {
    /// The operands of all instructions, one list after another.
    values: Vec<Value>,
    ranges: IndexVec<Value, Range<u32>>,
}

impl Operands {
    fn new(selector: &Selector) -> Self {
        let function = selector.function;
        let mut ranges = function.per_value(0..0);
        let mut values = Vec::with_capacity(2 * ranges.len());
        let mut steps = Vec::new();
        for value in function.instructions().filter(|&value| selector.needs_code(value)) {
            let start = values.len() as u32;
            let mut note = |operand: Value| {
                if !function.is_constant(operand) {
                    values.push(operand);
                }
            };
            if selector.rearranges_operands(value) {
                selector.append_steps(value, &mut steps);
                for step in steps.drain(..) {
                    if let Step::Push(operand, _) = step {
                        note(operand);
                    }
                }
            } else {
                for &arg in &function[value].args {
                    note(selector.source(arg));
                }
            }
            ranges[value] = start..values.len() as u32;
        }
        Self { values, ranges }
    }

    fn of(&self, instruction: Value) -> &[Value] {
        let range = &self.ranges[instruction];
        &self.values[range.start as usize..range.end as usize]
    }
}

fn count_uses(selector: &Selector, operands: &Operands) -> IndexVec<Value, u32> {
    let mut counts = selector.function.per_value(0);
    for &operand in &operands.values {
        counts[operand] += 1;
    }
    for block in &selector.function.blocks {
        for used in block.terminator.uses() {
            counts[selector.source(used)] += 1;
        }
    }
    counts
}
