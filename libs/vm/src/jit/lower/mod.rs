//! Lowering: from the IR to Cranelift's IR, one instruction at a time.
//!
//! Both are in SSA form with block parameters, so blocks and values carry over one to one. What is
//! added is every run-time check. Each branches to a cold block that reports the error, so no trap
//! of Cranelift's can be reached:
//!
//! ```text
//! %q: i64 = udiv %a, %b     =>        brif (b == 0), block1, block2
//!                                  block1 cold:
//!                                      call gate(the request `DivisionByZero`)
//!                                  block2:
//!                                      q = udiv a, b
//! ```

mod allocation;
mod barrier;
mod big;
mod direct_calls;
mod division;
mod kernels;
mod memory;
mod numbers;
mod transfers;
mod wide;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self as clif, BlockArg, InstBuilder, MemFlagsData};
use ct_ir::{
    Block, ConsoleOp, Constant, Dominators, Edge, Function, FunctionId, HeapType, NativeOp, Node,
    Op, Terminator, Type, Value,
};
use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use self::big::{Arithmetic, TestedResult};
use super::code_table::{Callee, CodeTable};
use super::emitter::{Emitter, native_signature, native_type};
use super::program::Program;
use super::request::Request;
use crate::runtime::Service;
use crate::word::{Bits, WORD_BYTES};

/// Emits the body of a function. Each method that it calls must have code or a stub in `code_table`.
pub(super) fn lower<'a>(
    id: FunctionId,
    program: &'a Program<'a>,
    code_table: &'a CodeTable,
    mut code: Emitter<'a, '_>,
) {
    let function = &program.module.functions[id];
    let blocks = function.blocks.iter().map(|_| code.create_block()).collect();
    let mut lowering = Lowering {
        code,
        program,
        code_table,
        id,
        function,
        dominators: Dominators::new(function),
        blocks,
        values: function.per_value(None),
        current_block: Block::ENTRY,
        tested_results: FxHashMap::default(),
        young_record: None,
        non_null_operands: ct_opt::non_null_operands(function),
        has_non_null_operand: false,
        greatest_dividends: ct_opt::greatest_dividends(function),
    };
    let is_warm = function.warm_blocks();
    // Blocks are in reverse postorder, so each value is defined before it is used.
    for block in function.blocks.indices() {
        lowering.code.is_cold = !is_warm[block];
        lowering.block(block);
    }
}

struct Lowering<'a, 'b> {
    code: Emitter<'a, 'b>,
    program: &'a Program<'a>,
    code_table: &'a CodeTable,
    id: FunctionId,
    function: &'a Function,
    dominators: Dominators,
    /// What each block and each value has become.
    blocks: IndexVec<Block, clif::Block>,
    values: IndexVec<Value, Option<clif::Value>>,
    current_block: Block,
    /// The results that tests for overflow have computed on their way.
    tested_results: FxHashMap<Arithmetic, TestedResult>,
    /// A record that was made in this block, with no chance of a collection since.
    young_record: Option<Value>,
    /// For each instruction, whether its first operand cannot be null.
    non_null_operands: IndexVec<Value, bool>,
    /// That, for the present instruction.
    has_non_null_operand: bool,
    /// What is known of the dividend of each division by a constant.
    greatest_dividends: FxHashMap<Value, u64>,
}

impl<'a> Lowering<'a, '_> {
    fn block(&mut self, block: Block) {
        let function = self.function;
        self.enter(block);
        if block == Block::ENTRY {
            self.check_on_entry();
        }
        let instructions = &function[block].instructions;
        for (position, &value) in instructions.iter().enumerate() {
            self.code.set_location(function[value].location);
            self.has_non_null_operand = self.non_null_operands[value];
            let result = self
                .on_two_limbs(value, &instructions[..position])
                .or_else(|| self.divide_small_dividend(value))
                .or_else(|| self.instruction(&function[value]));
            if let Some(result) = result {
                self.define(value, result);
            }
            self.track_young_record(value);
        }
        self.code.set_location(function[block].location);
        let has_back_edge = function.successors(block).any(|target| target <= block);
        if has_back_edge {
            self.code.check_time();
        }
        self.terminator(&function[block].terminator);
    }

    fn enter(&mut self, block: Block) {
        for &param in &self.function[block].params {
            let ty = native_type(self.function[param].ty);
            let native = self.code.append_block_param(self.blocks[block], ty);
            self.define(param, native);
        }
        self.current_block = block;
        self.young_record = None;
        self.code.switch_to_block(self.blocks[block]);
    }

    /// Checks the stack and the time. A method that calls no other needs neither check, since it fits
    /// in the margin below the stack's limit and cannot recurse.
    fn check_on_entry(&mut self) {
        let function = self.function;
        let first_call = function.instructions().find(|&it| self.calls_method(function[it].op));
        if let Some(call) = first_call {
            self.code.set_location(function[call].location);
            self.code.check_stack();
            self.code.check_time();
        }
    }

    fn calls_method(&self, op: Op) -> bool {
        match op {
            Op::Call(callee) => self.program.host(callee).is_none(),
            Op::CallIndirect => true,
            _ => false,
        }
    }

    fn define(&mut self, value: Value, native: clif::Value) {
        if self.may_point_to_object(&self.function[value]) {
            self.code.declare_value_needs_stack_map(native);
        }
        self.values[value] = Some(native);
    }

    /// Whether the collector must see the value, at every call that it outlives.
    fn may_point_to_object(&self, node: &Node) -> bool {
        match node.op {
            // This gives a small `big`, which is no pointer.
            Op::Native(NativeOp::Pack) => false,
            // This points into the middle of an object, and is never used after an allocation.
            Op::Native(NativeOp::VectorSkip) => false,
            _ if node.ty == Type::Big => true,
            _ => matches!(self.heap_type(node.ty), Some(HeapType::Record(_) | HeapType::Vector(_))),
        }
    }

    fn heap_type(&self, ty: Type) -> Option<&'a HeapType> {
        self.program.module.heap_type(ty)
    }

    fn first_operand_type(&self, node: &Node) -> Type {
        node.args.first().map_or(Type::Void, |&first| self.function[first].ty)
    }

    /// Gives the result, if the instruction has one.
    fn instruction(&mut self, node: &Node) -> Option<clif::Value> {
        let args: Vec<clif::Value> = node.args.iter().map(|&operand| self.value(operand)).collect();
        let operand_type = self.first_operand_type(node);
        match node.op {
            Op::Big(_) => Some(self.big(node, &args)),
            Op::Compare(_) if operand_type == Type::Big => Some(self.big(node, &args)),
            Op::Compare(op) => Some(self.compare(op, args[0], args[1], operand_type)),
            Op::Binary(op) => {
                if let Some(result) = self.tested_result(op, node) {
                    return Some(result);
                }
                Some(self.binary(op, args[0], args[1], self.function.as_int(node.args[1])))
            }
            Op::Float(op) => Some(self.float(op, &args)),
            Op::Convert(op) => Some(self.convert(op, args[0], operand_type, node.ty)),
            Op::Select => Some(self.code.ins().select(args[0], args[1], args[2])),
            Op::Cold => None,
            Op::Console(ConsoleOp::Print) => self.serve(Service::Print, &args, node.ty),
            Op::FunctionRef(method) => Some(self.code.word(u64::from(method.raw()) + 1)),
            Op::Call(callee) => self.call(callee, &args, node.ty),
            Op::CallIndirect => self.call_indirect(operand_type, args[0], &args[1..]),
            Op::Native(
                op @ (NativeOp::AddOverflows | NativeOp::SubOverflows | NativeOp::MulOverflows),
            ) => Some(self.test_overflow(op, node, args[0], args[1])),
            Op::Native(NativeOp::KernelIsSafe) => Some(self.is_kernel_safe(node, &args)),
            Op::Native(NativeOp::KernelRun) => self.run_kernel(node, &args),
            Op::Native(NativeOp::IsLarge) => Some(self.is_large(args[0])),
            Op::Native(NativeOp::Pack | NativeOp::Unpack) => Some(self.reinterpret(args[0])),
            Op::GlobalGet(global) | Op::GlobalSet(global)
                if let Some(cell) = self.code_table.transfer_cell(global) =>
            {
                self.transfer(cell, node, &args)
            }
            _ => self.memory(node, &args),
        }
    }

    /// Leaves an operation to the runtime.
    fn serve(
        &mut self,
        service: Service,
        args: &[clif::Value],
        result: Type,
    ) -> Option<clif::Value> {
        let answer = self.code.request(Request::Serve(service), args);
        if result == Type::Void { None } else { Some(self.code.narrow(answer, result)) }
    }

    fn call(
        &mut self,
        callee: FunctionId,
        args: &[clif::Value],
        result: Type,
    ) -> Option<clif::Value> {
        if let Some(host) = self.program.host(callee) {
            if wide::uses_limb_registers(host) {
                return self.limb_registers(host, args);
            }
            return match self.mathematics(host, args) {
                Some(result) => Some(result),
                None => self.call_host(host, args, result),
            };
        }
        let code = &mut self.code;
        if callee == self.id {
            let itself = code.itself;
            let call = code.ins().call(itself, args);
            return code.inst_results(call).first().copied();
        }
        let Function { name, signature, .. } = &self.program.module.functions[callee];
        let address = match self.code_table.callee(callee.index()) {
            Callee::Compiled(address) => code.address(address, format_args!("code of {name}")),
            Callee::InSlot(slot) => {
                let slot = code.address(slot, format_args!("slot of {name}"));
                code.ins().load(I64, MemFlagsData::trusted(), slot, 0)
            }
        };
        code.call_address(&native_signature(signature), address, args)
    }

    /// The table has 0 both for null and for a method without code, so one test serves for both.
    fn call_indirect(
        &mut self,
        ty: Type,
        function: clif::Value,
        args: &[clif::Value],
    ) -> Option<clif::Value> {
        let Some(HeapType::Function(signature)) = self.heap_type(ty) else {
            unreachable!("the verifier saw a function");
        };
        let code = &mut self.code;
        let table = code.address(code.addresses().functions, "function table");
        let offset = code.shift_left(function, WORD_BYTES.ilog2());
        let slot = code.ins().iadd(table, offset);
        let listed = code.ins().load(I64, MemFlagsData::trusted(), slot, 0);
        let is_missing = code.compare_with(IntCC::Equal, listed, 0);
        let compile = |code: &mut Emitter| code.request(Request::CompileFunction, &[function]);
        let address = code.choose_seldom(is_missing, compile, |_| listed);
        code.call_address(&native_signature(signature), address, args)
    }

    fn terminator(&mut self, terminator: &Terminator) {
        match terminator {
            Terminator::Jump(edge) => {
                let args = self.edge_args(edge);
                self.code.ins().jump(self.blocks[edge.target], &args);
            }
            Terminator::Branch(condition, [if_true, if_false]) => {
                let condition = self.value(*condition);
                let true_args = self.edge_args(if_true);
                let false_args = self.edge_args(if_false);
                let true_block = self.blocks[if_true.target];
                let false_block = self.blocks[if_false.target];
                self.code.ins().brif(condition, true_block, &true_args, false_block, &false_args);
            }
            Terminator::Return(result) => {
                let result = result.map(|result| self.value(result));
                self.code.ins().return_(result.as_slice());
            }
            Terminator::Abort | Terminator::Halt(_) | Terminator::Switch(..) => {
                self.code.fail(Request::Abort, &[])
            }
        }
    }

    fn edge_args(&mut self, edge: &Edge) -> Vec<BlockArg> {
        edge.args.iter().map(|&arg| self.value(arg).into()).collect()
    }

    /// A constant is emitted anew for each use, so that it takes no register in between.
    fn value(&mut self, value: Value) -> clif::Value {
        let Some(constant) = self.function.as_constant(value) else {
            return self.values[value].expect("a definition comes before its uses");
        };
        let bits = match constant {
            Constant::Int(int) => int.unsigned().to(),
            Constant::AnyInt(int) => int.to_word(),
            Constant::Big(int) => crate::big::small(int.into()).expect("it has 32 bits"),
            Constant::Str(id) | Constant::AnyStr(id) => self.program.strings.word(id),
            Constant::Null(_) => 0,
            Constant::F32 { bits } => bits.into(),
            Constant::F64 { bits } => bits,
        };
        self.code.constant(self.function[value].ty, bits)
    }
}
