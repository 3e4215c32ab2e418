//! Partial inlining. A recursive function that starts by testing for a trivial case has that test
//! put before each call of itself, since in a tree of calls most are leaves.

use ct_ir::{
    Args, Block, BlockData, Edge, Effect, Function, FunctionId, Module, Node, Op, Terminator, Type,
    Value,
};
use rustc_hash::FxHashMap;

use crate::edit::{Cursor, new_block};

/// The most instructions that are copied for each call.
const COPIED: usize = 6;

pub(crate) fn run(module: &mut Module, id: FunctionId) {
    let function = &mut module.functions[id];
    let Some(exit) = EarlyExit::find(function) else { return };
    let block_count = function.blocks.len();
    for block in function.blocks.indices() {
        let BlockData { params, instructions, terminator, location } =
            std::mem::take(&mut function[block]);
        function[block].params = params;
        let mut code = Cursor { function, block, location };
        for value in instructions {
            match code.function[value].op {
                Op::Call(callee) if callee == id => exit.guard(&mut code, value),
                _ => code.function[code.block].instructions.push(value),
            }
        }
        code.location = location;
        code.end(terminator);
    }
    if function.blocks.len() > block_count {
        function.order_blocks();
    }
}

struct EarlyExit {
    params: Vec<Value>,
    /// Those of the test and of the trivial case. All are pure, so no trace can miss the call.
    instructions: Vec<Value>,
    condition: Value,
    is_taken_if: bool,
    result: Option<Value>,
}

impl EarlyExit {
    fn find(function: &Function) -> Option<Self> {
        let entry = &function[Block::ENTRY];
        let Terminator::Branch(condition, edges) = &entry.terminator else { return None };
        edges.iter().zip([true, false]).find_map(|(edge, is_taken_if)| {
            let exit = &function[edge.target];
            let Terminator::Return(result) = exit.terminator else { return None };
            let passed = |value| {
                exit.params.iter().position(|&it| it == value).map_or(value, |at| edge.args[at])
            };
            let instructions = [&entry.instructions[..], &exit.instructions].concat();
            let is_simple = instructions.len() <= COPIED
                && (exit.params.is_empty() || exit.instructions.is_empty())
                && instructions.iter().all(|&value| function.effect(value) == Effect::Pure);
            let (params, result) = (entry.params.clone(), result.map(passed));
            is_simple.then_some(Self {
                params,
                instructions,
                condition: *condition,
                is_taken_if,
                result,
            })
        })
    }

    /// The call's value becomes the parameter of the block where both ways meet.
    fn guard(&self, code: &mut Cursor, call: Value) {
        let Node { op, args, ty, location } = code.function[call].clone();
        code.location = location;
        let mut stand_ins: FxHashMap<Value, Value> =
            self.params.iter().copied().zip(args.clone()).collect();
        let stand_in =
            |stand_ins: &FxHashMap<_, _>, value| *stand_ins.get(&value).unwrap_or(&value);
        for &value in &self.instructions {
            let node = code.function[value].clone();
            let args = Args::from_iter(node.args.iter().map(|&arg| stand_in(&stand_ins, arg)));
            stand_ins.insert(value, code.push(node.op, &args, node.ty));
        }
        let [calling, join] = [(); 2].map(|()| new_block(code.function));
        let result = self.result.map(|result| stand_in(&stand_ins, result));
        let mut edges = [Edge { target: join, args: Args::from_iter(result) }, calling.into()];
        edges.rotate_left(usize::from(!self.is_taken_if));
        code.end(Terminator::Branch(stand_in(&stand_ins, self.condition), edges));

        code.block = calling;
        let result = Some(code.push(op, &args, ty)).filter(|_| ty != Type::Void);
        code.end(Terminator::Jump(Edge { target: join, args: Args::from_iter(result) }));
        code.function[call] = Node::param(ty);
        code.function[join].params.extend(result.map(|_| call));
        code.block = join;
    }
}
