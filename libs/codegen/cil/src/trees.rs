//! Expression trees. A value stays on the operand stack when it has one use, and that use comes
//! next. No instruction ever changes its place, so effects keep their order for free.

use std::ops::Range;

use ct_ir::{Args, Block, Edge, Terminator, Value};
use index_vec::IndexVec;

use crate::Unfit;
use crate::select::{Selector, Step};

pub(crate) struct Trees {
    pub blocks: IndexVec<Block, Forest>,
    pub is_used: IndexVec<Value, bool>,
    /// Whether a value is computed right where it is needed.
    pub is_inner: IndexVec<Value, bool>,
    /// The values that are loaded from locals. The instructions of a tree are neighbours, so its
    /// loads are too.
    pub loads: Vec<Value>,
}

pub(crate) struct Forest {
    /// The instructions whose results, if any, go to locals.
    pub roots: Vec<Root>,
    /// The inner values that the terminator takes, in order.
    pub ending: Args,
    /// The part of [`Trees::loads`] for the terminator and its inner values.
    pub ending_loads: Range<usize>,
}

pub(crate) struct Root {
    pub value: Value,
    /// The part of [`Trees::loads`] for its tree.
    pub loads: Range<usize>,
}

impl Trees {
    pub fn new(selector: &Selector) -> Result<Self, Unfit> {
        let function = selector.function;
        let mut uses = function.per_value(0_u32);
        // The operands of all instructions in a row, and how many each has.
        let (mut operands, mut counts, mut steps) =
            (Vec::with_capacity(2 * uses.len()), Vec::with_capacity(uses.len()), Vec::new());
        for value in function.instructions().filter(|&value| selector.needs_code(value)) {
            let (before, is_loaded) = (operands.len(), |&it: &Value| !function.is_constant(it));
            if selector.is_straightforward(value) {
                operands.extend(function[value].args.iter().copied().filter(is_loaded));
            } else {
                selector.recipe(value, &mut steps)?;
                operands.extend(steps.drain(..).filter_map(Step::pushed).filter(is_loaded));
            }
            counts.push(operands.len() - before);
        }
        let ending_uses = function.blocks.iter().flat_map(|block| block.terminator.uses());
        for used in operands.iter().copied().chain(ending_uses.map(|used| selector.source(used))) {
            uses[used] += 1;
        }

        let mut trees = Self {
            blocks: IndexVec::with_capacity(function.blocks.len()),
            is_used: uses.iter().map(|&count| count > 0).collect(),
            is_inner: function.per_value(false),
            loads: Vec::with_capacity(operands.len()),
        };
        let mut rest = &operands[..];
        let mut operand_lists = counts.into_iter().flat_map(|count| rest.split_off(..count));
        for block in &function.blocks {
            let mut roots: Vec<Root> = Vec::new();
            let coded = block.instructions.iter().filter(|&&value| selector.needs_code(value));
            for (&value, operands) in coded.zip(&mut operand_lists) {
                let mut first_load = trees.loads.len();
                for &operand in operands.iter().rev() {
                    match roots.pop_if(|last| last.value == operand && uses[operand] == 1) {
                        Some(inner) => first_load = trees.absorb(inner),
                        None => trees.loads.push(operand),
                    }
                }
                roots.push(Root { value, loads: first_load..trees.loads.len() });
            }

            // The arguments of a jump are stored all at once, so their order is free. Those of a
            // branch are pushed only after the edge is chosen.
            let mut takes: Args = match &block.terminator {
                Terminator::Jump(edge) => trees.moves(selector, edge).map(|(_, arg)| arg).collect(),
                other => {
                    other.operand().map(|operand| selector.source(operand)).into_iter().collect()
                }
            };
            takes.sort_unstable();
            let (mut ending, mut first_load) = (Args::new(), trees.loads.len());
            while let Some(inner) = roots
                .pop_if(|last| uses[last.value] == 1 && takes.binary_search(&last.value).is_ok())
            {
                ending.push(inner.value);
                first_load = trees.absorb(inner);
            }
            ending.reverse();
            let sources = block.terminator.uses().map(|used| selector.source(used));
            trees.loads.extend(
                sources.filter(|&used| !trees.is_inner[used] && !function.is_constant(used)),
            );
            trees.blocks.push(Forest {
                roots,
                ending,
                ending_loads: first_load..trees.loads.len(),
            });
        }
        Ok(trees)
    }

    /// Each parameter that an edge must set, with the value for it.
    pub fn moves(&self, selector: &Selector, edge: &Edge) -> impl Iterator<Item = (Value, Value)> {
        let pairs = selector.function[edge.target].params.iter().zip(&edge.args);
        pairs
            .filter(|&(&param, _)| self.is_used[param])
            .map(|(&param, &arg)| (param, selector.source(arg)))
    }

    /// Makes a tree part of the next one, and gives the place of its first load.
    fn absorb(&mut self, inner: Root) -> usize {
        self.is_inner[inner.value] = true;
        inner.loads.start
    }
}
