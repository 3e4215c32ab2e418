//! IR to Cranelift's IR, with every run-time check made explicit. No Cranelift trap can be
//! reached: each check branches to a cold block that reports the error.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{self as clif, BlockArg, InstBuilder, MemFlagsData};
use cranelift_frontend::FunctionBuilder;
use ct_ir::{
    Binary, Block, Builtin, Comparison, Constant, Conversion, Dominators, Edge, Function,
    FunctionId, Module, Node, Op, Terminator, Type, Value,
};
use index_vec::IndexVec;

use super::compiler::Callee;
use super::emitter::{Addresses, Emitter, native_signature, native_type};
use super::lift::{self, Strings};
use super::request::Service;
use crate::runtime::power;
use crate::word::{self, STRING_TAG};

/// What lowering needs to know of the world outside the function.
pub(super) struct Surroundings<'a> {
    pub module: &'a Module,
    pub strings: &'a Strings,
    pub addresses: Addresses,
    pub callee: &'a dyn Fn(FunctionId) -> Callee,
}

pub(super) fn lower(function: &Function, builder: &mut FunctionBuilder, outside: Surroundings) {
    let blocks = function.blocks.iter().map(|_| builder.create_block()).collect();
    let code = Emitter::new(builder, outside.addresses);
    let mut lowering =
        Lowering { code, function, outside, blocks, values: function.per_value(None) };
    let dominators = Dominators::new(function);
    let mut is_stack_checked = function.per_block(false);
    for (block, data) in function.blocks.iter_enumerated() {
        lowering.start(block);
        is_stack_checked[block] = is_stack_checked[dominators.parent(block)];
        for &value in &data.instructions {
            let node = &function[value];
            lowering.code.set_location(node.location);
            // Once is enough on any path, and a path that calls nothing needs no check at all.
            if matches!(node.op, Op::Call(callee) if lift::host(lowering.outside.module, callee).is_none())
                && !std::mem::replace(&mut is_stack_checked[block], true)
            {
                lowering.code.check_stack();
                lowering.code.check_time();
            }
            lowering.values[value] = lowering.instruction(node);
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
}

impl Lowering<'_, '_> {
    fn start(&mut self, block: Block) {
        for &param in &self.function[block].params {
            let ty = native_type(self.function[param].ty);
            self.values[param] = Some(self.code.append_block_param(self.blocks[block], ty));
        }
        self.code.switch_to_block(self.blocks[block]);
    }

    fn instruction(&mut self, Node { op, args: operands, ty, .. }: &Node) -> Option<clif::Value> {
        let args: Vec<clif::Value> = operands.iter().map(|&operand| self.value(operand)).collect();
        let code = &mut self.code;
        Some(match (*op, &args[..]) {
            (Op::Binary(op), &[a, b]) => {
                self.binary(op, a, b, self.function.as_int(operands[1]).map(|int| int.as_i64()))
            }
            (Op::Compare(op), &[a, b]) => code.ins().icmp(condition_code(op), a, b),
            (Op::Select, &[condition, a, b]) => code.ins().select(condition, a, b),
            (Op::Convert(Conversion::Box), &[string])
                if self.function[operands[0]].ty == Type::Str =>
            {
                string
            }
            (Op::Convert(Conversion::Box | Conversion::ZeroExtend), &[narrow]) => {
                code.ins().uextend(native_type(*ty), narrow)
            }
            (Op::Convert(Conversion::Unbox), &[any]) => {
                let is_string =
                    code.compare_with(IntCC::UnsignedGreaterThanOrEqual, any, STRING_TAG as i64);
                code.fail_if(is_string, Service::StringAsInteger, &[]);
                code.ins().ireduce(I32, any)
            }
            (Op::Builtin(Builtin::Print), _) => code.request(Service::Print, &args),
            (Op::Builtin(Builtin::ArrayNew), _) => code.request(Service::ArrayNew, &args),
            (Op::Builtin(Builtin::ArrayFree), _) => code.request(Service::ArrayFree, &args),
            (Op::Builtin(Builtin::ArrayLen), &[array]) => self.length(array),
            (Op::Builtin(Builtin::ArrayGet), &[array, index]) => {
                let address = self.element(array, index);
                self.code.ins().load(I64, MemFlagsData::trusted(), address, 0)
            }
            (Op::Builtin(Builtin::ArraySet), &[array, index, value]) => {
                let address = self.element(array, index);
                self.code.ins().store(MemFlagsData::trusted(), value, address, 0);
                return None;
            }
            (Op::Call(callee), _) => return self.call(callee, &args),
            _ => unreachable!("neither the lifter nor a pass makes `{}`", op.name()),
        })
    }

    /// `known` is the right operand, if it is a constant.
    fn binary(
        &mut self,
        op: Binary,
        a: clif::Value,
        b: clif::Value,
        known: Option<i64>,
    ) -> clif::Value {
        let code = &mut self.code;
        if matches!(op, Binary::Div | Binary::Rem) && known.is_none_or(|divisor| divisor == 0) {
            let is_zero = code.compare_with(IntCC::Equal, b, 0);
            code.fail_if(is_zero, Service::DivisionByZero, &[]);
        }
        match op {
            Binary::Add => code.ins().iadd(a, b),
            Binary::Sub => code.ins().isub(a, b),
            Binary::Mul => code.ins().imul(a, b),
            Binary::And => code.ins().band(a, b),
            Binary::Or => code.ins().bor(a, b),
            // Cranelift defines `MIN % -1` as 0, but traps on `MIN / -1`, which must wrap.
            Binary::Rem => code.ins().srem(a, b),
            Binary::Div if known.is_some_and(|divisor| divisor != -1) => code.ins().sdiv(a, b),
            Binary::Div => {
                let is_minus_one = code.compare_with(IntCC::Equal, b, -1);
                let (one, negated) = (code.like(b, 1), code.ins().ineg(a));
                let dividend = code.ins().select(is_minus_one, negated, a);
                let divisor = code.ins().select(is_minus_one, one, b);
                code.ins().sdiv(dividend, divisor)
            }
            Binary::Pow => {
                let is_negative = code.compare_with(IntCC::SignedLessThan, b, 0);
                code.fail_if(is_negative, Service::NegativeExponent, &[b]);
                code.call_helper(power as *const () as usize, &[a, b])
            }
            _ => unreachable!("neither the lifter nor a pass makes `{}`", op.name()),
        }
    }

    fn length(&mut self, array: clif::Value) -> clif::Value {
        let half = self.code.word(32);
        self.code.ins().ushr(array, half)
    }

    /// The address of an element, once its index has been checked.
    fn element(&mut self, array: clif::Value, index: clif::Value) -> clif::Value {
        let length = self.length(array);
        let code = &mut self.code;
        // Unsigned, a negative index is too large.
        let is_outside = code.ins().icmp(IntCC::UnsignedGreaterThanOrEqual, index, length);
        code.fail_if(is_outside, Service::OutOfBounds, &[index, length]);
        let (arena, scale) = (code.word(self.outside.addresses.arrays as u64), code.word(3));
        let start = code.ins().ireduce(I32, array);
        let start = code.ins().uextend(I64, start);
        let [start, offset] = [start, index].map(|elements| code.ins().ishl(elements, scale));
        let first = code.ins().iadd(arena, start);
        code.ins().iadd(first, offset)
    }

    fn call(&mut self, callee: FunctionId, args: &[clif::Value]) -> Option<clif::Value> {
        let (code, module) = (&mut self.code, self.outside.module);
        if let Some(host) = lift::host(module, callee) {
            return Some(code.request(Service::Host(host), args));
        }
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
            Terminator::Abort | Terminator::Halt(_) => self.code.fail(Service::Abort, &[]),
        }
    }

    fn edge(&mut self, edge: &Edge) -> (clif::Block, Vec<BlockArg>) {
        (self.blocks[edge.target], edge.args.iter().map(|&arg| self.value(arg).into()).collect())
    }

    fn value(&mut self, value: Value) -> clif::Value {
        let bits = match self.function.as_constant(value) {
            None => return self.values[value].expect("a definition comes before its uses"),
            Some(Constant::Int(int)) => int.unsigned().to(),
            Some(Constant::AnyInt(int)) => word::from_i32(int),
            Some(Constant::Str(id) | Constant::AnyStr(id)) => self.outside.strings.words[&id],
            Some(Constant::Null(_)) => 0,
            Some(Constant::F32 { .. } | Constant::F64 { .. }) => unreachable!("CIL has no floats"),
        };
        self.code.ins().iconst(native_type(self.function[value].ty), bits as i64)
    }
}

fn condition_code(comparison: Comparison) -> IntCC {
    match comparison {
        Comparison::Eq => IntCC::Equal,
        Comparison::Ne => IntCC::NotEqual,
        Comparison::Lt => IntCC::SignedLessThan,
        Comparison::Le => IntCC::SignedLessThanOrEqual,
        Comparison::Gt => IntCC::SignedGreaterThan,
        Comparison::Ge => IntCC::SignedGreaterThanOrEqual,
        Comparison::ULt => IntCC::UnsignedLessThan,
        Comparison::ULe => IntCC::UnsignedLessThanOrEqual,
        Comparison::UGt => IntCC::UnsignedGreaterThan,
        Comparison::UGe => IntCC::UnsignedGreaterThanOrEqual,
    }
}
