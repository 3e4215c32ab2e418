//! A function of the source: its locals, its lock, and the ways in and out of it.

use ct_ir::{self as ir, Block, ChainOp, Comparison, Emit, Op, Terminator, Value, Variable};
use rustc_hash::FxHashMap;

use super::code::Code;
use super::loops::LoopTargets;
use super::ownership::Use;
use super::storage::Slot;
use crate::program::{Body, Expr, Function, FunctionId, Local, LocalId};
use crate::types::Type;

/// The slot of transient storage that holds the lock.
const LOCK_SLOT: u64 = 0;

#[derive(Default)]
pub(super) struct Frame<'p> {
    function: Option<&'p Function>,
    bindings: FxHashMap<LocalId, Binding>,
    /// The loops around the present statement, the innermost last.
    pub loops: Vec<LoopTargets>,
    /// The local of each assignment so far that has stored a string, an array or a struct.
    pub assignments: Vec<LocalId>,
    /// Where a `return` goes, if something must be done on the way out.
    exit: Option<Exit>,
}

/// What a local stands for.
#[derive(Clone, Copy)]
pub(super) enum Binding {
    Variable {
        variable: Variable,
        /// How many loops are around its declaration.
        loop_depth: usize,
    },
    /// A `ref`, or the variable of a loop that reads an array in storage where it lies.
    Storage(Slot),
}

struct Exit {
    block: Block,
    results: Vec<Variable>,
}

impl<'p> Frame<'p> {
    pub fn function(&self) -> &'p Function {
        self.function.expect("only a function of the source has locals")
    }

    pub fn local(&self, local: LocalId) -> &'p Local {
        &self.function().locals[local]
    }

    pub fn binding(&self, local: LocalId) -> Binding {
        self.bindings[&local]
    }

    pub fn bind(&mut self, local: LocalId, binding: Binding) {
        self.bindings.insert(local, binding);
    }
}

impl<'p> Code<'_, 'p> {
    pub fn function_body(&mut self, id: FunctionId) {
        let function = &self.program.functions[id];
        self.set_line(function.span);
        let params = self.ir.params();
        let statements = match &function.body {
            Body::Statements(statements) => statements,
            Body::Getter(field) => {
                let results = self.getter(function, *field, &params);
                return self.return_now(&results);
            }
            Body::Missing => unreachable!("a contract that is deployed has every body"),
        };
        self.enter_frame(function, &params);

        // A recursion can pile up garbage as a loop can. If no result holds memory, it is all garbage.
        let frees_memory = self.is_on_chain()
            && function.callees.iter().any(|&callee| self.unit.implementation(callee) == id)
            && function.results.iter().all(|result| result.ty.is_scalar());
        if function.is_locked || frees_memory {
            self.frame.exit = Some(self.new_exit(function));
        }
        if function.is_locked {
            self.take_lock();
        }
        let mark = frees_memory.then(|| self.mark_memory());

        self.block(statements);
        if function.results.is_empty() {
            self.return_values(&[]);
        }
        self.ir.terminate(Terminator::Abort);

        let Some(exit) = self.frame.exit.take() else { return };
        self.ir.enter(exit.block);
        if function.is_locked {
            self.set_lock(0);
        }
        if let Some(mark) = mark {
            self.free_recursion_garbage(mark, id);
        }
        let results: Vec<Value> = exit.results.iter().map(|&it| self.ir.get(it)).collect();
        self.return_now(&results);
    }

    /// Makes the locals those of `function`, with `args` for its parameters.
    pub fn enter_frame(&mut self, function: &'p Function, args: &[Value]) {
        self.frame = Frame { function: Some(function), ..Frame::default() };
        for (param, &arg) in function.locals.indices().zip(args) {
            self.declare(param, arg);
        }
    }

    pub fn declare(&mut self, local: LocalId, value: Value) {
        let variable = self.ir.new_variable(self.ir.type_of(value));
        self.ir.set(variable, value);
        self.frame.bind(local, Binding::Variable { variable, loop_depth: self.frame.loops.len() });
    }

    pub fn return_values(&mut self, values: &[Value]) {
        let Some(exit) = &self.frame.exit else { return self.return_now(values) };
        for (&variable, &value) in exit.results.iter().zip(values) {
            self.ir.set(variable, value);
        }
        self.ir.jump(exit.block);
    }

    /// Evaluates the arguments of a function of this program, and calls it.
    pub fn call(&mut self, callee: FunctionId, args: &[Expr], result_use: Use) -> Vec<Value> {
        // A callee cannot change an argument, and can keep one only by returning it.
        let results = &self.program.functions[callee].results;
        let may_keep = result_use != Use::Borrow && results.iter().any(|it| it.ty.is_aggregate());
        let arg_use = if may_keep { Use::SHARE } else { Use::Borrow };
        let args: Vec<Value> = args.iter().map(|arg| self.value_for(arg, arg_use)).collect();
        self.call_with(callee, &args)
    }

    pub fn call_with(&mut self, callee: FunctionId, args: &[Value]) -> Vec<Value> {
        let id = self.unit.function(self.ir.module(), callee);
        let first = self.ir.call(id, args);
        let mut values = Vec::new();
        for (position, result) in self.program.functions[callee].results.iter().enumerate() {
            values.push(if position == 0 {
                first
            } else {
                self.further_result(position, &result.ty)
            });
        }
        values
    }

    fn further_result(&mut self, position: usize, ty: &Type) -> Value {
        let ty = self.ir_type(ty);
        let global = self.unit.result_global(self.ir.module(), position, ty);
        self.ir.push(Op::GlobalGet(global), &[], ty)
    }

    fn return_now(&mut self, values: &[Value]) {
        for (position, &value) in values.iter().enumerate().skip(1) {
            let ty = self.ir.type_of(value);
            let global = self.unit.result_global(self.ir.module(), position, ty);
            self.ir.push(Op::GlobalSet(global), &[value], ir::Type::Void);
        }
        self.ir.terminate(Terminator::Return(values.first().copied()));
    }

    fn new_exit(&mut self, function: &Function) -> Exit {
        let mut results = Vec::new();
        for result in &function.results {
            let ty = self.ir_type(&result.ty);
            results.push(self.ir.new_variable(ty));
        }
        Exit { block: self.ir.new_block(), results }
    }

    fn take_lock(&mut self) {
        let slot = self.word(LOCK_SLOT);
        let lock = self.chain(ChainOp::TransientLoad, &[slot]);
        let is_held = self.test(Comparison::Ne, lock, 0);
        self.when(is_held, Self::throw_reentered);
        self.set_lock(1);
    }

    fn set_lock(&mut self, state: u64) {
        let slot = self.word(LOCK_SLOT);
        let state = self.word(state);
        self.chain(ChainOp::TransientStore, &[slot, state]);
    }
}
