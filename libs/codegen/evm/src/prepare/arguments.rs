//! Passing arguments that do not fit on the stack.
//!
//! The caller sets a global for each right before the call, and the callee reads them first thing. So
//! all functions can share those globals, recursive ones too.

use ct_ir::{Block, Function, Global, GlobalId, Module, Node, Op, Type};
use index_vec::IndexVec;
use rustc_hash::FxHashMap;

/// How many arguments go on the stack. With more, a call could put its caller's values out of reach.
const STACK_ARGUMENTS: usize = 6;

pub(super) fn pass_further_arguments_in_globals(module: &mut Module) {
    let mut carriers = Carriers { globals: &mut module.globals, known: FxHashMap::default() };
    for function in module.functions.iter_mut().filter(|function| function.has_body()) {
        store_before_calls(function, &mut carriers);
        load_on_entry(function, &mut carriers);
    }
}

/// The globals that carry arguments: one for each position and type.
struct Carriers<'m> {
    globals: &'m mut IndexVec<GlobalId, Global>,
    known: FxHashMap<(usize, Type), GlobalId>,
}

impl Carriers<'_> {
    fn get(&mut self, position: usize, ty: Type) -> GlobalId {
        *self.known.entry((position, ty)).or_insert_with(|| {
            let name = format!("evm:argument{}", self.globals.len());
            self.globals.push(Global { name, ty })
        })
    }
}

fn store_before_calls(function: &mut Function, carriers: &mut Carriers) {
    for block in function.blocks.indices() {
        for value in std::mem::take(&mut function[block].instructions) {
            if let Op::Call(_) = function[value].op {
                for position in (STACK_ARGUMENTS..function[value].args.len()).rev() {
                    let arg = function[value].args.remove(position);
                    let op = Op::GlobalSet(carriers.get(position, function[arg].ty));
                    let store = Node::new(op, &[arg], Type::Void, function[value].location);
                    let store = function.add(store);
                    function[block].instructions.push(store);
                }
            }
            function[block].instructions.push(value);
        }
    }
}

/// Each further parameter becomes a load, so its uses need no change.
fn load_on_entry(function: &mut Function, carriers: &mut Carriers) {
    if function.signature.params.len() <= STACK_ARGUMENTS {
        return;
    }
    function.signature.params.truncate(STACK_ARGUMENTS);
    let further = function[Block::ENTRY].params.split_off(STACK_ARGUMENTS);
    for (position, &param) in (STACK_ARGUMENTS..).zip(&further) {
        function[param].op = Op::GlobalGet(carriers.get(position, function[param].ty));
    }
    function[Block::ENTRY].instructions.splice(0..0, further);
}
