//! Reading a loop as one straight run of instructions, some of which may depend on a condition.

use ct_ir::{Args, Block, Function, Terminator, Value};

use crate::analysis::induction::Counter;
use crate::analysis::loops::Loop;

/// A larger loop than this, in instructions, would not find enough registers.
const MOST_LOOP_SIZE: usize = 80;

pub(super) struct Body {
    pub instructions: Vec<Instruction>,
    /// What each parameter of the header becomes for the next iteration.
    pub next_values: Args,
}

pub(super) struct Instruction {
    pub value: Value,
    /// `None` if it runs in every iteration.
    pub only_if: Option<Condition>,
}

#[derive(Clone, Copy)]
pub(super) struct Condition {
    pub value: Value,
    pub truth: bool,
}

impl Body {
    /// The loop must count by ones and leave only from its header. Its other branches may only skip a block.
    pub fn find(function: &Function, found: &Loop, counter: &Counter) -> Option<Self> {
        let header = found.header();
        let step = function.as_int(counter.induction().step.amount)?;
        // The header runs once more after the last iteration, so it must store nothing.
        let is_suitable = counter.is_plain
            && step.is_one()
            && found.size(function) <= MOST_LOOP_SIZE
            && function.successors(header).any(|next| next == counter.body)
            && function.successors(header).any(|next| !found.contains(next))
            && function[header].instructions.iter().all(|&it| function.effects(it).is_removable());
        if !is_suitable {
            return None;
        }
        let mut body = Self { instructions: Vec::new(), next_values: Args::new() };
        body.append(function, header, None);
        let mut block = counter.body;
        while block != header && found.contains(block) && function[block].params.is_empty() {
            body.append(function, block, None);
            block = match &function[block].terminator {
                Terminator::Jump(edge) if edge.target == header => {
                    body.next_values = edge.args.clone();
                    return Some(body);
                }
                Terminator::Jump(edge) => edge.target,
                Terminator::Branch(value, [if_true, if_false]) => {
                    let truth = leads_to(function, if_true.target, if_false.target);
                    let (skipped, join) =
                        if truth { (if_true, if_false) } else { (if_false, if_true) };
                    if !leads_to(function, skipped.target, join.target) {
                        return None;
                    }
                    body.append(function, skipped.target, Some(Condition { value: *value, truth }));
                    join.target
                }
                _ => return None,
            };
        }
        None
    }

    fn append(&mut self, function: &Function, block: Block, only_if: Option<Condition>) {
        for &value in &function[block].instructions {
            self.instructions.push(Instruction { value, only_if });
        }
    }
}

/// Whether `block` takes no arguments, and always goes on to `target`.
fn leads_to(function: &Function, block: Block, target: Block) -> bool {
    let data = &function[block];
    data.params.is_empty()
        && matches!(&data.terminator, Terminator::Jump(it) if it.target == target)
}
