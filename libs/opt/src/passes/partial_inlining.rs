//! Partial inlining of a recursive function. If it starts by testing for a base case, that test is put
//! before each call of itself. In a tree of calls most are leaves, so most calls are then not made.
//! In the terms of a source language, for a function that starts with `if (n < 2) return n`:
//!
//! ```text
//! fib(k)    =>    k < 2 ? k : fib(k)
//! ```
//!
//! The test and the base case must be pure. Then running the test twice changes nothing, and no stack
//! trace can show that a call was left out.

use ct_ir::{Args, Block, Edge, Function, FunctionId, Module, Node, Op, Terminator, Type, Value};

use crate::edit::{Cursor, ValueMap};

/// The most instructions that are copied for each call.
const MOST_COPIED: usize = 6;

pub(super) fn run(module: &mut Module, id: FunctionId) {
    let function = &mut module.functions[id];
    let Some(base_case) = BaseCase::find(function) else { return };
    let block_count = function.blocks.len();
    for block in function.blocks.indices() {
        let instructions = std::mem::take(&mut function[block].instructions);
        let terminator = std::mem::take(&mut function[block].terminator);
        let location = function[block].location;
        let mut code = Cursor { function, block, location };
        for value in instructions {
            if code.function[value].op == Op::Call(id) {
                base_case.guard_call(&mut code, value);
            } else {
                code.function[code.block].instructions.push(value);
            }
        }
        code.location = location;
        code.terminate(terminator);
    }
    if function.blocks.len() > block_count {
        function.order_blocks();
    }
}

/// A way through the function that does almost nothing.
struct BaseCase {
    params: Vec<Value>,
    /// Those of the test, and those that compute the result.
    instructions: Vec<Value>,
    condition: Value,
    /// The value of the condition that leads to the base case.
    is_taken_if: bool,
    result: Option<Value>,
}

impl BaseCase {
    fn find(function: &Function) -> Option<Self> {
        let Terminator::Branch(condition, [if_true, if_false]) = &function[Block::ENTRY].terminator
        else {
            return None;
        };
        Self::along(function, *condition, true, if_true)
            .or_else(|| Self::along(function, *condition, false, if_false))
    }

    fn along(
        function: &Function,
        condition: Value,
        is_taken_if: bool,
        edge: &Edge,
    ) -> Option<Self> {
        let entry = &function[Block::ENTRY];
        let exit = &function[edge.target];
        let Terminator::Return(result) = exit.terminator else { return None };
        let instructions = [&entry.instructions[..], &exit.instructions].concat();
        let is_simple = instructions.len() <= MOST_COPIED
            && (exit.params.is_empty() || exit.instructions.is_empty())
            && instructions.iter().all(|&value| function.effects(value).is_pure());
        if !is_simple {
            return None;
        }
        let passed = ValueMap::binding(&exit.params, &edge.args);
        let result = result.map(|value| passed.get(value));
        Some(Self { params: entry.params.clone(), instructions, condition, is_taken_if, result })
    }

    /// Appends the test and the call, and leaves `code` in the block where the two ways meet. The
    /// call's value becomes the parameter of that block, so its uses need no change.
    fn guard_call(&self, code: &mut Cursor, call: Value) {
        let Node { op, args, ty, location } = code.function[call].clone();
        code.location = location;
        let mut copies = ValueMap::binding(&self.params, &args);
        for &value in &self.instructions {
            let copy = copies.copy_value(code.function, value);
            code.function[copy].location = location;
            code.function[code.block].instructions.push(copy);
        }

        let calling = code.function.new_block();
        let join = code.function.new_block();
        let result = self.result.map(|result| copies.get(result));
        let skip = Edge { target: join, args: Args::from_iter(result) };
        let edges = if self.is_taken_if { [skip, calling.into()] } else { [calling.into(), skip] };
        code.terminate(Terminator::Branch(copies.get(self.condition), edges));

        code.block = calling;
        let new_call = code.push(op, &args, ty);
        let mut onward = Edge::from(join);
        code.function[call] = Node::param(ty);
        if ty != Type::Void {
            onward.args.push(new_call);
            code.function[join].params.push(call);
        }
        code.terminate(Terminator::Jump(onward));
        code.block = join;
    }
}
