//! IR to Cranelift's IR, with every run-time check made explicit. No Cranelift trap can be
//! reached: each check branches to a cold block that reports the error.

mod big;
mod division;
mod memory;
mod numbers;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self as clif, BlockArg, InstBuilder, MemFlagsData};
use ct_ir::{
    Binary, Block, ConsoleOp, Constant, Dominators, Edge, Function, FunctionId, HeapType, Module,
    NativeOp, Node, Op, Terminator, Type, Value,
};
use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use super::compiler::Callee;
use super::emitter::{Emitter, native_signature, native_type};
use super::lift::{self, Strings};
use super::request::Request;
use crate::runtime::Service;
use crate::word::{Bits, WORD_BYTES};

/// What lowering needs to know of the world outside the function.
pub(super) struct Surroundings<'a> {
    pub module: &'a Module,
    pub strings: &'a Strings,
    pub callee: &'a dyn Fn(FunctionId) -> Callee,
}

pub(super) fn lower<'a>(
    function: &'a Function,
    mut code: Emitter<'a, '_>,
    outside: Surroundings<'a>,
) {
    let blocks = function.blocks.iter().map(|_| code.create_block()).collect();
    let (values, dominators) = (function.per_value(None), Dominators::new(function));
    let (block, tested) = (Block::ENTRY, FxHashMap::default());
    let mut lowering =
        Lowering { code, function, outside, blocks, values, dominators, block, tested };
    let is_warm = function.warm_blocks();
    for (block, data) in function.blocks.iter_enumerated() {
        lowering.code.is_cold = !is_warm[block];
        lowering.start(block);
        for &value in &data.instructions {
            let node = &function[value];
            lowering.code.set_location(node.location);
            if let Some(result) = lowering.instruction(node) {
                lowering.define(value, result);
            }
        }
        lowering.code.set_location(data.location);
        if function.successors(block).any(|target| target <= block) {
            lowering.code.check_time();
        }
        lowering.terminator(&data.terminator);
    }
}

struct Lowering<'a, 'b> {
    code: Emitter<'a, 'b>,
    function: &'a Function,
    outside: Surroundings<'a>,
    blocks: IndexVec<Block, clif::Block>,
    values: IndexVec<Value, Option<clif::Value>>,
    dominators: Dominators,
    /// The one being lowered.
    block: Block,
    /// The results that tests for overflow have computed on the way, and where.
    tested: FxHashMap<(Binary, Value, Value), (Block, clif::Value)>,
}

impl<'a> Lowering<'a, '_> {
    fn start(&mut self, block: Block) {
        for &param in &self.function[block].params {
            let ty = native_type(self.function[param].ty);
            let native = self.code.append_block_param(self.blocks[block], ty);
            self.define(param, native);
        }
        self.block = block;
        self.code.switch_to_block(self.blocks[block]);
        // A method that calls no other fits in the margin below the limit.
        let mut nodes = self.function.instructions().map(|value| &self.function[value]);
        if block == Block::ENTRY
            && let Some(call) = nodes.find(|node| self.calls_method(node.op))
        {
            self.code.set_location(call.location);
            self.code.check_stack();
            self.code.check_time();
        }
    }

    /// A value that may point into the heap is shown to the collector at every call that it outlives.
    fn define(&mut self, value: Value, native: clif::Value) {
        let Node { op, ty, .. } = self.function[value];
        let is_collected = ty == Type::Big
            || matches!(self.shape(ty), Some(HeapType::Record(_) | HeapType::Vector(_)));
        if is_collected
            && !matches!(op, Op::Native(NativeOp::Pack) | Op::Native(NativeOp::VectorSkip))
        {
            self.code.declare_value_needs_stack_map(native);
        }
        self.values[value] = Some(native);
    }

    fn shape(&self, ty: Type) -> Option<&'a HeapType> {
        let Type::Ref(shape) = ty else { return None };
        Some(&self.outside.module.heap_types[shape].definition)
    }

    fn calls_method(&self, op: Op) -> bool {
        op == Op::CallIndirect
            || matches!(op, Op::Call(callee) if lift::host(self.outside.module, callee).is_none())
    }

    fn instruction(&mut self, node: &Node) -> Option<clif::Value> {
        let args: Vec<clif::Value> = node.args.iter().map(|&operand| self.value(operand)).collect();
        let first = node.args.first().map_or(Type::Void, |&first| self.function[first].ty);
        Some(match (node.op, &args[..]) {
            _ if let Some(opcode) = big::opcode(node.op, first) => self.big(opcode, node, &args),
            (Op::Binary(op), _)
                if let Some(result) = self.tested(op, [node.args[0], node.args[1]]) =>
            {
                result
            }
            (Op::Binary(op), &[a, b]) => self.binary(op, a, b, self.function.as_int(node.args[1])),
            (Op::Float(op), _) => self.float(op, &args),
            (Op::Compare(op), &[a, b]) => self.compare(op, a, b, first),
            (Op::Convert(op), &[value]) => self.convert(op, value, first, node.ty),
            (Op::Native(op), _) if let Some(result) = self.speculative(op, node, &args) => result,
            (Op::Cold, _) => return None,
            (Op::Select, &[condition, a, b]) => self.code.ins().select(condition, a, b),
            (Op::Console(ConsoleOp::Print), _) => {
                return self.serve(Service::Print, &args, node.ty);
            }
            (Op::FunctionRef(method), _) => self.code.word(u64::from(method.raw()) + 1),
            (Op::Call(callee), _) => return self.call(callee, &args, node.ty),
            (Op::CallIndirect, _) => return self.call_indirect(first, &args),
            _ => return self.memory(node, first, &args),
        })
    }

    fn serve(
        &mut self,
        service: Service,
        args: &[clif::Value],
        result: Type,
    ) -> Option<clif::Value> {
        let word = self.code.request(Request::Serve(service), args);
        (result != Type::Void).then(|| self.code.narrow(word, result))
    }

    fn call(
        &mut self,
        callee: FunctionId,
        args: &[clif::Value],
        result: Type,
    ) -> Option<clif::Value> {
        let module = self.outside.module;
        if let Some(host) = lift::host(module, callee) {
            return self
                .mathematics(host, args)
                .or_else(|| self.serve(Service::Host(host), args, result));
        }
        let code = &mut self.code;
        let address = match (self.outside.callee)(callee) {
            Callee::Direct(function) => {
                let call = code.ins().call(function, args);
                return code.inst_results(call).first().copied();
            }
            Callee::At(address) => code.word(address as u64),
            Callee::Through(slot) => {
                let slot = code.word(slot as u64);
                code.ins().load(I64, MemFlagsData::trusted(), slot, 0)
            }
        };
        code.call_method(&native_signature(&module.functions[callee].signature), address, args)
    }

    fn call_indirect(&mut self, ty: Type, args: &[clif::Value]) -> Option<clif::Value> {
        let (Some(HeapType::Function(signature)), [function, args @ ..]) = (self.shape(ty), args)
        else {
            unreachable!("the verifier saw a function");
        };
        let code = &mut self.code;
        let (table, scale) =
            (code.word(code.addresses.functions as u64), code.word(WORD_BYTES.ilog2().into()));
        let offset = code.ins().ishl(*function, scale);
        let slot = code.ins().iadd(table, offset);
        let known = code.ins().load(I64, MemFlagsData::trusted(), slot, 0);
        let is_missing = code.compare_with(IntCC::Equal, known, 0);
        let compile = |code: &mut Emitter| code.request(Request::CompileFunction, &[*function]);
        let address = code.choose_seldom(is_missing, compile, |_| known);
        code.call_method(&native_signature(signature), address, args)
    }

    fn terminator(&mut self, terminator: &Terminator) {
        match terminator {
            Terminator::Jump(edge) => {
                let (target, args) = self.edge(edge);
                self.code.ins().jump(target, &args);
            }
            Terminator::Branch(condition, edges) => {
                let condition = self.value(*condition);
                let [(if_true, true_args), (if_false, false_args)] =
                    edges.each_ref().map(|edge| self.edge(edge));
                self.code.ins().brif(condition, if_true, &true_args, if_false, &false_args);
            }
            Terminator::Return(result) => {
                let result = result.map(|result| self.value(result));
                self.code.ins().return_(result.as_slice());
            }
            Terminator::Abort | Terminator::Halt(_) => self.code.fail(Request::Abort, &[]),
        }
    }

    fn edge(&mut self, edge: &Edge) -> (clif::Block, Vec<BlockArg>) {
        (self.blocks[edge.target], edge.args.iter().map(|&arg| self.value(arg).into()).collect())
    }

    fn value(&mut self, value: Value) -> clif::Value {
        let bits = match self.function.as_constant(value) {
            None => return self.values[value].expect("a definition comes before its uses"),
            Some(Constant::Int(int)) => int.unsigned().to(),
            Some(Constant::AnyInt(int)) => int.to_word(),
            Some(Constant::Big(int)) => crate::big::small(int.into()).expect("it has 32 bits"),
            Some(Constant::Str(id) | Constant::AnyStr(id)) => self.outside.strings.words[&id],
            Some(Constant::Null(_)) => 0,
            Some(Constant::F32 { bits }) => bits.into(),
            Some(Constant::F64 { bits }) => bits,
        };
        self.code.constant(self.function[value].ty, bits)
    }
}
