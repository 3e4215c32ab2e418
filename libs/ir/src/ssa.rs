//! From variables to SSA form, after Cytron and others: a block parameter wherever two
//! definitions meet, then one walk down the dominator tree to give each read its value.

use index_vec::IndexVec;
use smallvec::SmallVec;

use crate::{Block, Constant, Dominators, Function, Node, Substitution, Type, Value, Variable};

type Definitions = SmallVec<[(Block, Value); 4]>;
type Variables = SmallVec<[Variable; 4]>;

/// What one block does with variables.
#[derive(Default)]
pub(crate) struct Accesses {
    /// Reads of what a variable held on entry, each with the placeholder that stands for it.
    pub reads: SmallVec<[(Variable, Value); 4]>,
    pub writes: SmallVec<[(Variable, Value); 2]>,
}

/// Restores SSA form after code has been copied. Each of `copies` says that, from the end of a
/// block on, a second value stands for an original one; every use then gets whichever reaches it.
pub fn repair(function: &mut Function, copies: &[(Block, Value, Value)]) {
    let (mut types, mut variables) = (IndexVec::new(), function.per_value(None));
    for &(_, original, _) in copies {
        variables[original].get_or_insert_with(|| types.push(function[original].ty));
    }
    let mut accesses: IndexVec<Block, Accesses> =
        function.blocks.iter().map(|_| Accesses::default()).collect();
    let mut homes = function.per_value(None);
    for (block, data) in function.blocks.iter_enumerated() {
        for &value in data.params.iter().chain(&data.instructions) {
            homes[value] = Some(block);
            accesses[block].writes.extend(variables[value].map(|variable| (variable, value)));
        }
    }

    let mut read = |function: &mut Function, block: Block, value: Value| match variables[value] {
        Some(variable) if homes[value] != Some(block) => {
            let placeholder = function.add(Node::param(types[variable]));
            accesses[block].reads.push((variable, placeholder));
            placeholder
        }
        _ => value,
    };
    for block in function.blocks.indices() {
        let mut data = std::mem::take(&mut function[block]);
        for &value in &data.instructions {
            function[value].args = function[value]
                .args
                .clone()
                .into_iter()
                .map(|arg| read(function, block, arg))
                .collect();
        }
        data.terminator.uses_mut().for_each(|used| *used = read(function, block, *used));
        function[block] = data;
    }
    let stand_ins: Vec<Value> =
        copies.iter().map(|&(block, _, copy)| read(function, block, copy)).collect();
    for (&(block, original, _), copy) in copies.iter().zip(stand_ins) {
        accesses[block].writes.extend(variables[original].map(|variable| (variable, copy)));
    }
    construct(function, &types, &accesses);
}

pub(crate) fn construct(
    function: &mut Function,
    types: &IndexVec<Variable, Type>,
    accesses: &IndexVec<Block, Accesses>,
) {
    if accesses.iter().all(|block| block.reads.is_empty()) {
        return;
    }
    let dominators = Dominators::new(function);
    let merged = merged_variables(function, &dominators, types.len(), accesses);

    // The definitions of each variable on the way down from the entry, with their blocks.
    let mut definitions: IndexVec<Variable, Definitions> =
        types.iter().map(|_| Definitions::new()).collect();
    let reaching = |function: &mut Function, definitions: &mut Definitions, block, ty| {
        while definitions.last().is_some_and(|&(source, _)| !dominators.dominates(source, block)) {
            definitions.pop();
        }
        definitions.last().map_or_else(|| function.constant(Constant::zero(ty)), |last| last.1)
    };
    let mut substitution = Substitution::default();
    for block in dominators.preorder() {
        for &variable in &merged[block] {
            definitions[variable].push((block, function.add_param(block, types[variable])));
        }
        for &(variable, placeholder) in &accesses[block].reads {
            let value = reaching(function, &mut definitions[variable], block, types[variable]);
            substitution.replace(placeholder, value);
        }
        for &(variable, value) in &accesses[block].writes {
            definitions[variable].push((block, value));
        }
        let mut terminator = std::mem::take(&mut function[block].terminator);
        for edge in terminator.edges_mut() {
            for &variable in &merged[edge.target] {
                edge.args.push(reaching(
                    function,
                    &mut definitions[variable],
                    block,
                    types[variable],
                ));
            }
        }
        function[block].terminator = terminator;
    }
    substitution.apply(function);
}

/// For each block, the variables that need a parameter there.
fn merged_variables(
    function: &Function,
    dominators: &Dominators,
    variable_count: usize,
    accesses: &IndexVec<Block, Accesses>,
) -> IndexVec<Block, Variables> {
    let lists = || (0..variable_count).map(|_| SmallVec::<[Block; 8]>::new()).collect();
    let [mut readers, mut writers]: [IndexVec<Variable, _>; 2] = [lists(), lists()];
    for (block, Accesses { reads, writes }) in accesses.iter_enumerated() {
        reads.iter().for_each(|&(variable, _)| readers[variable].push(block));
        writes.iter().for_each(|&(variable, _)| writers[variable].push(block));
    }

    let (frontiers, predecessors) = (dominators.frontiers(function), function.predecessors());
    let mut merged = function.lists_per_block();
    for (variable, mut pending) in writers.into_iter_enumerated() {
        let readers = &readers[variable];
        let Some(&first) = pending.first().filter(|_| !readers.is_empty()) else { continue };
        pending.dedup();
        // A variable must get no parameter far outside its life, or the locals of each arm of a
        // long `else if` would all meet at its end. A short life is traced. A long one is at
        // least confined below the first write, if that comes before every read.
        let short_life = live_blocks(&predecessors, readers, &pending);
        let is_below_first = |block| block != first && dominators.dominates(first, block);
        let is_confined = readers.iter().all(|&reader| is_below_first(reader));
        let may_be_live = |block| match &short_life {
            Some(live) => live.contains(&block),
            None => !is_confined || is_below_first(block),
        };
        while let Some(block) = pending.pop() {
            for &join in &frontiers[block] {
                if may_be_live(join) && merged[join].last() != Some(&variable) {
                    merged[join].push(variable);
                    pending.push(join);
                }
            }
        }
    }
    merged
}

/// The blocks on entry to which a variable is live, unless they are too many to find cheaply.
fn live_blocks(
    predecessors: &IndexVec<Block, SmallVec<[Block; 4]>>,
    readers: &[Block],
    sorted_writers: &[Block],
) -> Option<SmallVec<[Block; 8]>> {
    const MOST: usize = 32;
    let mut live = SmallVec::from_slice(readers);
    for next in 0..MOST {
        let Some(&block) = live.get(next) else { return Some(live) };
        if live.len().max(predecessors[block].len()) > MOST {
            break;
        }
        for source in &predecessors[block] {
            if sorted_writers.binary_search(source).is_err() && !live.contains(source) {
                live.push(*source);
            }
        }
    }
    None
}
