//! Expression trees. A value stays on the operand stack when it has one use, and that use comes
//! next. No instruction ever changes its place, so effects keep their order for free.

use ct_ir::{Block, Edge, Terminator, Value};
use index_vec::IndexVec;

use crate::Unfit;
use crate::select::{Selector, Step};

pub(crate) struct Trees {
    pub blocks: IndexVec<Block, Forest>,
    pub is_used: IndexVec<Value, bool>,
    /// Whether a value is computed right where it is needed.
    pub is_inner: IndexVec<Value, bool>,
}

#[derive(Default)]
pub(crate) struct Forest {
    /// The instructions whose results, if any, go to locals.
    pub roots: Vec<Root>,
    /// The inner values that the terminator takes, in order.
    pub ending: Vec<Value>,
    /// The values that the terminator and its inner values load from locals.
    pub ending_loads: Vec<Value>,
}

pub(crate) struct Root {
    pub value: Value,
    /// The values that its tree loads from locals.
    pub loads: Vec<Value>,
}

impl Trees {
    pub fn new(selector: &Selector) -> Result<Self, Unfit> {
        let function = selector.function;
        let mut operands = function.per_value(ct_ir::Args::new());
        for value in function.instructions().filter(|&value| selector.needs_code(value)) {
            let pushed = selector.recipe(value)?.into_iter().filter_map(|step| match step {
                Step::Push(operand) => Some(operand),
                Step::Run(_) => None,
            });
            operands[value] = pushed.filter(|&operand| !function.is_constant(operand)).collect();
        }
        let mut uses = function.per_value(0_u32);
        let ending_uses = function.blocks.iter().flat_map(|block| block.terminator.uses());
        for used in
            operands.iter().flatten().copied().chain(ending_uses.map(|used| selector.source(used)))
        {
            uses[used] += 1;
        }

        let is_used = uses.iter().map(|&count| count > 0).collect();
        let mut trees =
            Self { blocks: IndexVec::new(), is_used, is_inner: function.per_value(false) };
        for block in &function.blocks {
            let mut roots: Vec<Root> = Vec::new();
            for &value in block.instructions.iter().filter(|&&value| selector.needs_code(value)) {
                let mut loads = Vec::new();
                for &operand in operands[value].iter().rev() {
                    match roots.pop_if(|last| last.value == operand && uses[operand] == 1) {
                        Some(inner) => trees.absorb(inner, &mut loads),
                        None => loads.push(operand),
                    }
                }
                roots.push(Root { value, loads });
            }

            // The arguments of a jump are stored all at once, so their order is free. Those of a
            // branch are pushed only after the edge is chosen.
            let mut takes: Vec<Value> = match &block.terminator {
                Terminator::Jump(edge) => trees.moves(selector, edge).map(|(_, arg)| arg).collect(),
                other => {
                    other.operand().map(|operand| selector.source(operand)).into_iter().collect()
                }
            };
            takes.sort_unstable();
            let mut forest = Forest::default();
            while let Some(inner) = roots
                .pop_if(|last| uses[last.value] == 1 && takes.binary_search(&last.value).is_ok())
            {
                forest.ending.push(inner.value);
                trees.absorb(inner, &mut forest.ending_loads);
            }
            forest.ending.reverse();
            let sources = block.terminator.uses().map(|used| selector.source(used));
            forest.ending_loads.extend(
                sources.filter(|&used| !trees.is_inner[used] && !function.is_constant(used)),
            );
            trees.blocks.push(Forest { roots, ..forest });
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

    fn absorb(&mut self, mut inner: Root, loads: &mut Vec<Value>) {
        self.is_inner[inner.value] = true;
        // Moving the shorter list keeps a long chain linear.
        if inner.loads.len() > loads.len() {
            std::mem::swap(&mut inner.loads, loads);
        }
        loads.append(&mut inner.loads);
    }
}
