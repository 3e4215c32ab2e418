//! `big` values: inline while operands and result fit their words, else through the runtime.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self as clif, InstBuilder, MemFlagsData};
use ct_cil::Opcode;
use ct_ir::{BigOp, Binary, Comparison, Constant, Int, NativeOp, Node, Op, Type, Value};

use super::Lowering;
use super::division::divide;
use crate::jit::emitter::{Emitter, native_type};
use crate::runtime::Service;
use crate::word::POINTER_TAG;

/// The opcode that an instruction on `big` values was lifted from.
pub(super) fn opcode(op: Op, first: Type) -> Option<Opcode> {
    let is_big = |opcode: &Opcode| opcode.mnemonic().contains("big");
    let mut opcodes = Opcode::ALL.iter().copied().filter(is_big);
    (first == Type::Big || op == Op::Big(BigOp::FromInt))
        .then(|| opcodes.find(|&opcode| ct_codegen_cil::operation(opcode) == Some(op)))?
}

impl Lowering<'_, '_> {
    pub(super) fn big(&mut self, opcode: Opcode, node: &Node, args: &[clif::Value]) -> clif::Value {
        let constant = |operand| match self.function.as_constant(operand) {
            Some(Constant::Big(int)) => Some(i64::from(int)),
            _ => None,
        };
        let known = constant(node.args[node.args.len() - 1]);
        let unknown =
            node.args.iter().zip(args).filter(|(operand, _)| constant(**operand).is_none());
        let unknown = Vec::from_iter(unknown.map(|(_, &native)| native));
        let (a, b) = (args[0], args[args.len() - 1]);
        match node.op {
            // Only a small value can equal a small one.
            Op::Compare(op @ (Comparison::Eq | Comparison::Ne)) if unknown.len() < 2 => {
                return self.compare(op, a, b, Type::I64);
            }
            Op::Big(BigOp::Pow) => return self.exact(opcode, node, args),
            _ => {}
        }

        let (slow, join) = (self.code.create_block(), self.code.create_block());
        let mut quick = Quick { code: &mut self.code, slow };
        if node.op != Op::Big(BigOp::FromInt) {
            quick.require_small(&unknown);
        }
        let result = match node.op {
            Op::Compare(op) => self.compare(op, a, b, Type::I64),
            Op::Big(op) => quick.compute(op, a, b, known),
            _ => unreachable!("`{}` takes no `big`", node.op.name()),
        };
        self.code.ins().jump(join, &[result.into()]);
        self.code.set_cold_block(slow);
        self.code.switch_to_block(slow);
        let result = self.exact(opcode, node, args);
        self.code.ins().jump(join, &[result.into()]);
        let result = self.code.append_block_param(join, native_type(node.ty));
        self.code.switch_to_block(join);
        result
    }

    /// `None` for an operation that has nothing to do with `big`.
    pub(super) fn speculative(
        &mut self,
        op: NativeOp,
        node: &Node,
        args: &[clif::Value],
    ) -> Option<clif::Value> {
        let (code, a, b) = (&mut self.code, args[0], args[args.len() - 1]);
        let one = code.word(1);
        let (plain, (result, overflows)) = match op {
            NativeOp::AddOverflows => (Binary::Add, code.ins().sadd_overflow(a, b)),
            NativeOp::SubOverflows => (Binary::Sub, code.ins().ssub_overflow(a, b)),
            NativeOp::MulOverflows => (Binary::Mul, code.ins().smul_overflow(a, b)),
            NativeOp::IsLarge => {
                let tag = code.ins().band(a, one);
                return Some(code.compare_with(IntCC::NotEqual, tag, 0));
            }
            // A value of its own, since only one of the two may be shown to the collector.
            NativeOp::Unpack | NativeOp::Pack => {
                return Some(code.ins().bitcast(I64, MemFlagsData::new(), a));
            }
            _ => return None,
        };
        self.tested.insert((plain, node.args[0], node.args[1]), (self.block, result));
        Some(overflows)
    }

    /// The result of an operation, if a test for its overflow has already computed it.
    pub(super) fn tested(&self, op: Binary, [a, b]: [Value; 2]) -> Option<clif::Value> {
        let &(block, result) = self
            .tested
            .get(&(op, a, b))
            .or_else(|| self.tested.get(&(op, b, a)).filter(|_| op != Binary::Sub))?;
        self.dominators.dominates(block, self.block).then_some(result)
    }

    fn exact(&mut self, opcode: Opcode, node: &Node, args: &[clif::Value]) -> clif::Value {
        self.serve(Service::Big(opcode), args, node.ty).expect("it has a result")
    }
}

/// The path for small values, each of which is held as its double.
struct Quick<'q, 'a, 'b> {
    code: &'q mut Emitter<'a, 'b>,
    slow: clif::Block,
}

impl Quick<'_, '_, '_> {
    fn require_small(&mut self, values: &[clif::Value]) {
        let code = &mut *self.code;
        if let Some(all) = values.iter().copied().reduce(|a, b| code.ins().bor(a, b)) {
            let tag = code.word(POINTER_TAG);
            let is_pointer = code.ins().band(all, tag);
            self.give_up_if(is_pointer);
        }
    }

    /// `known` is the value of `b`, if that is a constant.
    fn compute(
        &mut self,
        op: BigOp,
        a: clif::Value,
        b: clif::Value,
        known: Option<i64>,
    ) -> clif::Value {
        let one = self.code.word(1);
        let [half_a, half_b] = [a, b].map(|double| self.code.ins().sshr(double, one));
        if matches!(op, BigOp::Div | BigOp::Rem) && known.is_none_or(|it| it <= 0) {
            // With a positive divisor, nothing can fail or overflow.
            let is_unusual = self.code.compare_with(IntCC::SignedLessThanOrEqual, b, 0);
            self.give_up_if(is_unusual);
        }
        let (code, doubled) = (&mut *self.code, known.map(|int| Int::new(Type::I64, 2 * int)));
        let (result, overflows) = match op {
            BigOp::ToInt => return half_a,
            BigOp::And => return code.ins().band(a, b),
            BigOp::Or => return code.ins().bor(a, b),
            BigOp::Rem => return divide(code, Binary::Rem, a, b, doubled),
            BigOp::Div => {
                let quotient = divide(code, Binary::Div, a, b, doubled);
                return code.ins().iadd(quotient, quotient);
            }
            BigOp::FromInt => code.ins().sadd_overflow(a, a),
            BigOp::Add => code.ins().sadd_overflow(a, b),
            BigOp::Sub => code.ins().ssub_overflow(a, b),
            BigOp::Mul => code.ins().smul_overflow(a, half_b),
            _ => unreachable!("`{}` has no quick path", op.name()),
        };
        self.give_up_if(overflows);
        result
    }

    fn give_up_if(&mut self, condition: clif::Value) {
        let next = self.code.create_block();
        self.code.ins().brif(condition, self.slow, &[], next, &[]);
        self.code.switch_to_block(next);
    }
}
