//! Integers of any size. Most are small, so each operation has a quick path inline, and a slow path
//! through the runtime.
//!
//! A `big` that fits 63 bits is held as twice its value, which is even. Any other is a pointer to its
//! digits, which is odd. So one test of the lowest bits tells whether all operands are small, and most
//! operations work on the doubles as they are:
//!
//! ```text
//! if (a | b) & 1 != 0: goto slow
//! sum = a + b                          2x + 2y = 2(x + y)
//! if that overflowed: goto slow
//! ```
//!
//! The machine's overflow of a double is exactly the overflow of 63 bits. The quick path changes nothing
//! before it gives up, so the slow path starts afresh from the same operands.
//!
//! The pass `speculate-big` goes further, and keeps values unpacked through a whole function. The
//! operations that it makes are lowered here too.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self as clif, InstBuilder, MemFlagsData};
use ct_cil::Opcode;
use ct_ir::{BigOp, Binary, Block, Constant, Int, NativeOp, Node, Op, Type, Value};

use super::Lowering;
use super::division::divide;
use crate::jit::emitter::{Emitter, native_type};
use crate::runtime::Service;
use crate::word::POINTER_TAG;

/// An operation with its operands.
#[derive(PartialEq, Eq, Hash)]
pub(super) struct Arithmetic {
    op: Binary,
    left: Value,
    right: Value,
}

/// The result that a test for overflow has computed, and the block that it did so in.
pub(super) struct TestedResult {
    block: Block,
    result: clif::Value,
}

impl Lowering<'_, '_> {
    /// Lowers an operation of [`BigOp`], or a comparison of `big` values.
    pub(super) fn big(&mut self, node: &Node, args: &[clif::Value]) -> clif::Value {
        // A constant is always small.
        let mut maybe_large = Vec::new();
        for (&operand, &native) in node.args.iter().zip(args) {
            if self.function[operand].ty == Type::Big && self.small_constant(operand).is_none() {
                maybe_large.push(native);
            }
        }
        match node.op {
            // Only a small value can equal a small one, so the words decide.
            Op::Compare(op) if op.is_equality() && maybe_large.len() < 2 => {
                return self.compare(op, args[0], args[1], Type::I64);
            }
            Op::Big(BigOp::Pow) => return self.slow_path(node, args),
            _ => {}
        }

        let slow = self.code.create_block();
        let join = self.code.create_block();
        let known = node.args.get(1).and_then(|&right| self.small_constant(right));
        let mut quick = QuickPath { code: &mut self.code, slow };
        quick.require_small(&maybe_large);
        let quick_result = match node.op {
            Op::Compare(op) => self.compare(op, args[0], args[1], Type::I64),
            Op::Big(op) => quick.compute(op, args, known),
            _ => unreachable!("`{}` takes no `big`", node.op.name()),
        };
        self.code.ins().jump(join, &[quick_result.into()]);

        self.code.set_cold_block(slow);
        self.code.switch_to_block(slow);
        let slow_result = self.slow_path(node, args);
        self.code.ins().jump(join, &[slow_result.into()]);

        let result = self.code.append_block_param(join, native_type(node.ty));
        self.code.switch_to_block(join);
        result
    }

    fn small_constant(&self, value: Value) -> Option<i64> {
        match self.function.as_constant(value)? {
            Constant::Big(int) => Some(int.into()),
            _ => None,
        }
    }

    fn slow_path(&mut self, node: &Node, args: &[clif::Value]) -> clif::Value {
        self.serve(Service::Big(big_opcode(node.op)), args, node.ty).expect("it has a result")
    }

    pub(super) fn is_large(&mut self, big: clif::Value) -> clif::Value {
        let mask = self.code.word(POINTER_TAG);
        let tag = self.code.ins().band(big, mask);
        self.code.compare_with(IntCC::NotEqual, tag, 0)
    }

    /// Packs or unpacks, which changes no bit. The result must still be a value of its own, since only
    /// one of the two may be shown to the collector.
    pub(super) fn reinterpret(&mut self, value: clif::Value) -> clif::Value {
        self.code.ins().bitcast(I64, MemFlagsData::new(), value)
    }

    /// The machine finds an overflow by doing the operation. Its result is kept for the plain
    /// instruction that follows the test.
    pub(super) fn test_overflow(
        &mut self,
        test: NativeOp,
        node: &Node,
        a: clif::Value,
        b: clif::Value,
    ) -> clif::Value {
        let op = match test {
            NativeOp::AddOverflows => Binary::Add,
            NativeOp::SubOverflows => Binary::Sub,
            _ => Binary::Mul,
        };
        let (result, overflows) = with_overflow(&mut self.code, op, a, b);
        let arithmetic = Arithmetic { op, left: node.args[0], right: node.args[1] };
        self.tested_results.insert(arithmetic, TestedResult { block: self.current_block, result });
        overflows
    }

    /// The result of an instruction, if a test for its overflow is sure to have computed it.
    pub(super) fn tested_result(&self, op: Binary, node: &Node) -> Option<clif::Value> {
        let left = node.args[0];
        let right = node.args[1];
        let mut tested = self.tested_results.get(&Arithmetic { op, left, right });
        if tested.is_none() && node.op.is_commutative() {
            tested = self.tested_results.get(&Arithmetic { op, left: right, right: left });
        }
        let TestedResult { block, result } = *tested?;
        if self.dominators.dominates(block, self.current_block) { Some(result) } else { None }
    }
}

/// The opcode that does `op` on `big` values, by which the runtime knows the operation.
fn big_opcode(op: Op) -> Opcode {
    let is_match = |&opcode: &Opcode| {
        ct_codegen_cil::operation(opcode) == Some(op) && opcode.mnemonic().contains("big")
    };
    Opcode::ALL.iter().copied().find(is_match).expect("the operation was lifted from an opcode")
}

/// Gives a signed sum, difference or product, and whether it has overflowed.
fn with_overflow(
    code: &mut Emitter,
    op: Binary,
    a: clif::Value,
    b: clif::Value,
) -> (clif::Value, clif::Value) {
    match op {
        Binary::Add => code.ins().sadd_overflow(a, b),
        Binary::Sub => code.ins().ssub_overflow(a, b),
        Binary::Mul => code.ins().smul_overflow(a, b),
        _ => unreachable!("`{}` has no test for overflow", op.name()),
    }
}

/// Emits the path for small values.
struct QuickPath<'q, 'a, 'b> {
    code: &'q mut Emitter<'a, 'b>,
    slow: clif::Block,
}

impl QuickPath<'_, '_, '_> {
    fn require_small(&mut self, values: &[clif::Value]) {
        let Some((&first, others)) = values.split_first() else { return };
        let mut all_bits = first;
        for &other in others {
            all_bits = self.code.ins().bor(all_bits, other);
        }
        let mask = self.code.word(POINTER_TAG);
        let has_pointer = self.code.ins().band(all_bits, mask);
        self.give_up_if(has_pointer);
    }

    /// `known` is the value of the right operand, if that is a constant.
    fn compute(&mut self, op: BigOp, args: &[clif::Value], known: Option<i64>) -> clif::Value {
        match op {
            BigOp::FromInt => self.checked(Binary::Add, args[0], args[0]),
            BigOp::ToInt => self.code.shift_signed(args[0], 1),
            BigOp::And => self.code.ins().band(args[0], args[1]),
            BigOp::Or => self.code.ins().bor(args[0], args[1]),
            BigOp::Add => self.checked(Binary::Add, args[0], args[1]),
            BigOp::Sub => self.checked(Binary::Sub, args[0], args[1]),
            BigOp::Mul => {
                // 2x * y = 2(x * y)
                let halved = self.code.shift_signed(args[1], 1);
                self.checked(Binary::Mul, args[0], halved)
            }
            // 2x % 2y = 2(x % y)
            BigOp::Rem => self.divide(Binary::Rem, args[0], args[1], known),
            BigOp::Div => {
                // 2x / 2y = x / y, which must be doubled again.
                let quotient = self.divide(Binary::Div, args[0], args[1], known);
                self.code.ins().iadd(quotient, quotient)
            }
            BigOp::Pow | BigOp::Parse => unreachable!("`{}` has no quick path", op.name()),
        }
    }

    fn checked(&mut self, op: Binary, a: clif::Value, b: clif::Value) -> clif::Value {
        let (result, overflows) = with_overflow(self.code, op, a, b);
        self.give_up_if(overflows);
        result
    }

    /// The quick path takes only a positive divisor, with which nothing can fail or overflow.
    fn divide(
        &mut self,
        op: Binary,
        a: clif::Value,
        b: clif::Value,
        known: Option<i64>,
    ) -> clif::Value {
        if known.is_none_or(|divisor| divisor <= 0) {
            let is_not_positive = self.code.compare_with(IntCC::SignedLessThanOrEqual, b, 0);
            self.give_up_if(is_not_positive);
        }
        let doubled = known.map(|divisor| Int::new(Type::I64, 2 * divisor));
        divide(self.code, op, a, b, doubled)
    }

    fn give_up_if(&mut self, condition: clif::Value) {
        let next = self.code.create_block();
        self.code.ins().brif(condition, self.slow, &[], next, &[]);
        self.code.switch_to_block(next);
    }
}
