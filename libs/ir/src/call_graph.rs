//! Walks of the call graph. A function that is only referred to, by `function.ref`, counts as called.
//!
//! Chains of calls can be longer than any stack, so the walks here keep their own.

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;

use crate::{Block, FunctionId, Linkage, Module, Op};

/// All functions in postorder: each comes after its callees, except where those call it back.
pub fn callees_first(module: &Module) -> Vec<FunctionId> {
    let mut is_seen: IndexVec<FunctionId, bool> = index_vec![false; module.functions.len()];
    let mut order = Vec::new();
    // The functions that the walk is in, each with the callees that it has yet to visit.
    let mut path = Vec::new();
    for root in module.functions.indices() {
        if !is_seen[root] {
            is_seen[root] = true;
            path.push((root, module.functions[root].references()));
        }
        while let Some((function, callees)) = path.last_mut() {
            match callees.find(|&callee| !is_seen[callee]) {
                Some(callee) => {
                    is_seen[callee] = true;
                    path.push((callee, module.functions[callee].references()));
                }
                None => {
                    order.push(*function);
                    path.pop();
                }
            }
        }
    }
    order
}

/// The strongly connected components: the groups of functions that can all call one another. Each
/// comes after those that it calls. The walk starts at `roots`, and enters only what `is_wanted`.
///
/// This is the path-based algorithm of Gabow. A depth-first walk puts each function that it enters
/// on a list of open functions, as a group of its own. A call of a function that is still open closes
/// a circle, so all the groups since that function merge. When the walk leaves the first function of a
/// group, nothing more can join the group, and it is a component.
pub fn components(
    module: &Module,
    roots: impl IntoIterator<Item = FunctionId>,
    is_wanted: impl Fn(FunctionId) -> bool,
) -> Vec<Vec<FunctionId>> {
    let mut groups = Groups::default();
    let mut path = Vec::new();
    for root in roots {
        if is_wanted(root) && groups.reach(root) {
            path.push((root, module.functions[root].references()));
        }
        while let Some((function, callees)) = path.last_mut() {
            match callees.next() {
                Some(callee) if is_wanted(callee) && groups.reach(callee) => {
                    path.push((callee, module.functions[callee].references()));
                }
                Some(_) => {}
                None => {
                    groups.leave(*function);
                    path.pop();
                }
            }
        }
    }
    groups.finished
}

#[derive(Default)]
struct Groups {
    states: FxHashMap<FunctionId, WalkState>,
    open: Vec<FunctionId>,
    /// Where each group starts in `open`.
    starts: Vec<usize>,
    finished: Vec<Vec<FunctionId>>,
}

enum WalkState {
    /// At this position of the open functions.
    Open(usize),
    Finished,
}

impl Groups {
    /// Notes a call of `function`. Says whether the function is new, so that the walk must enter it.
    fn reach(&mut self, function: FunctionId) -> bool {
        match self.states.get(&function) {
            Some(&WalkState::Open(position)) => {
                while self.starts.last().is_some_and(|&start| start > position) {
                    self.starts.pop();
                }
                false
            }
            Some(WalkState::Finished) => false,
            None => {
                self.states.insert(function, WalkState::Open(self.open.len()));
                self.starts.push(self.open.len());
                self.open.push(function);
                true
            }
        }
    }

    fn leave(&mut self, function: FunctionId) {
        let Some(start) = self.starts.pop_if(|start| self.open[*start] == function) else { return };
        let component = self.open.split_off(start);
        for &member in &component {
            self.states.insert(member, WalkState::Finished);
        }
        self.finished.push(component);
    }
}

/// Whether each function runs only rarely. A function is warm if it can be called from outside, or from a
/// warm block of a warm function. One whose first block is marked as cold never is.
pub fn cold_functions(module: &Module) -> IndexVec<FunctionId, bool> {
    let functions = &module.functions;
    let mut is_cold = index_vec![true; functions.len()];
    let mut pending: Vec<FunctionId> =
        functions.indices().filter(|&id| functions[id].linkage != Linkage::Internal).collect();
    while let Some(id) = pending.pop() {
        let function = &functions[id];
        if !is_cold[id] || !function.has_body() || function.is_marked_cold(Block::ENTRY) {
            continue;
        }
        is_cold[id] = false;
        if function.references().next().is_none() {
            continue;
        }
        let is_warm = function.warm_blocks();
        for block in function.blocks.indices().filter(|&block| is_warm[block]) {
            for &value in &function[block].instructions {
                if let Op::Call(callee) | Op::FunctionRef(callee) = function[value].op {
                    pending.push(callee);
                }
            }
        }
    }
    is_cold
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Builder, Function, Linkage, Signature, Terminator, Type};

    /// A module in which each function calls those that its row lists.
    fn module_with(calls: &[&[usize]]) -> Module {
        let mut module = Module::default();
        for _ in calls {
            let signature = Signature { params: Vec::new(), result: Type::Void };
            module.functions.push(Function::new(String::new(), signature, Linkage::Internal));
        }
        for (caller, callees) in calls.iter().enumerate() {
            let mut ir = Builder::new(&mut module, FunctionId::new(caller));
            for &callee in *callees {
                ir.call(FunctionId::new(callee), &[]);
            }
            ir.terminate(Terminator::Return(None));
            ir.finish();
        }
        module
    }

    #[test]
    fn circles_of_calls_become_components_with_callees_first() {
        let module = module_with(&[&[1, 4], &[2], &[3, 1], &[3], &[2, 0], &[4]]);
        let found = components(&module, module.functions.indices(), |_| true);
        assert_eq!(found, [vec![3_usize], vec![1, 2], vec![0, 4], vec![5]]);
        assert_eq!(callees_first(&module), [3_usize, 2, 1, 4, 0, 5]);
    }
}
