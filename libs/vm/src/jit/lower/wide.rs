//! Integers that are wider than a register.
//!
//! Bytecode has no flags, so it finds the carry between two limbs by a comparison. This file knows the
//! forms that `ctc` writes, and gives them to Cranelift as operations on 128 bits, which use the
//! processor's carry:
//!
//! ```text
//! %low: i64 = add %a0, %b0
//! %wraps: bool = ult %low, %a0
//! %carry: i64 = zext %wraps           =>        add a0, b0
//! %plain: i64 = add %a1, %b1                    adc a1, b1
//! %high: i64 = add %plain, %carry
//! ```
//!
//! The instructions in between are lowered as usual, and Cranelift drops those that go unused.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{self as clif, InstBuilder, MemFlagsData};
use ct_cil::Host;
use ct_ir::{Binary, Comparison, Conversion, Op, Type, Value};

use super::Lowering;
use crate::host::LimbRegisters;
use crate::word::WORD_BYTES;

/// How many of a block's earlier instructions are searched for the low half of a sum.
const SEARCH_DISTANCE: usize = 16;

pub(super) fn uses_limb_registers(host: Host) -> bool {
    matches!(host, Host::LimbGet | Host::LimbsSet) || LimbRegisters::operation(host).is_some()
}

impl Lowering<'_, '_> {
    /// Lowers an instruction if it ends a sum, a difference or a comparison of pairs of limbs.
    /// `earlier` are the instructions before it in its block.
    pub(super) fn on_two_limbs(&mut self, value: Value, earlier: &[Value]) -> Option<clif::Value> {
        let node = &self.function[value];
        match (node.op, node.ty) {
            (Op::Binary(op @ (Binary::Add | Binary::Sub)), Type::I64) => {
                self.pair_sum(op, node.args[0], node.args[1], earlier)
            }
            (Op::Binary(Binary::Or), Type::Bool) => self.pair_less(node.args[0], node.args[1]),
            _ => None,
        }
    }

    /// `plain op carry`, if `carry` is that of an `op` on two other limbs.
    fn pair_sum(
        &mut self,
        op: Binary,
        plain: Value,
        carry: Value,
        earlier: &[Value],
    ) -> Option<clif::Value> {
        let function = self.function;
        let wraps = function.operand_of(carry, Op::Convert(Conversion::ZeroExtend))?;
        let [less, greater] = self.ordered_limbs(wraps, Comparison::ULt)?;
        let [a0, b0] = match op {
            Binary::Add => {
                self.operands(less, Op::Binary(op)).filter(|it| it.contains(&greater))?
            }
            _ => [less, greater],
        };
        // Only a recent sum is taken apart, lest its terms have to stay alive.
        let recent = &earlier[earlier.len().saturating_sub(SEARCH_DISTANCE)..];
        let terms = self.operands(plain, Op::Binary(op));
        let [a1, b1] = match terms {
            Some(terms) if recent.contains(&plain) => terms.map(|term| self.value(term)),
            _ => [self.value(plain), self.code.word(0)],
        };
        let a = self.pair(a0, a1);
        let b = self.pair(b0, b1);
        let result = match op {
            Binary::Add => self.code.ins().iadd(a, b),
            _ => self.code.ins().isub(a, b),
        };
        let (low, high) = self.code.ins().isplit(result);
        // From here on, the low half need not be computed by itself.
        for &other in recent {
            if self.operands(other, Op::Binary(op)) == Some([a0, b0]) {
                self.values[other] = Some(low);
            }
        }
        Some(high)
    }

    /// `a1 < b1 || (a1 == b1 && a0 < b0)`, given the two operands of `||`.
    fn pair_less(&mut self, is_high_less: Value, does_low_decide: Value) -> Option<clif::Value> {
        let [is_high_equal, is_low_less] =
            self.operands(does_low_decide, Op::Binary(Binary::And))?;
        let equal = self.operands(is_high_equal, Op::Compare(Comparison::Eq))?;
        let [a0, b0] = self.ordered_limbs(is_low_less, Comparison::ULt)?;
        let (condition, [a1, b1]) = match self.ordered_limbs(is_high_less, Comparison::ULt) {
            Some(limbs) => (IntCC::UnsignedLessThan, limbs),
            None => (IntCC::SignedLessThan, self.ordered_limbs(is_high_less, Comparison::Lt)?),
        };
        if equal != [a1, b1] && equal != [b1, a1] {
            return None;
        }
        let [a1, b1] = [a1, b1].map(|limb| self.value(limb));
        let a = self.pair(a0, a1);
        let b = self.pair(b0, b1);
        Some(self.code.ins().icmp(condition, a, b))
    }

    fn pair(&mut self, low: Value, high: clif::Value) -> clif::Value {
        let low = self.value(low);
        self.code.ins().iconcat(low, high)
    }

    /// The limbs `a` and `b`, if `test` is `a op b`, written either way round.
    fn ordered_limbs(&self, test: Value, op: Comparison) -> Option<[Value; 2]> {
        let swapped = self.operands(test, Op::Compare(op.swapped())).map(|[b, a]| [a, b]);
        let limbs = self.operands(test, Op::Compare(op)).or(swapped)?;
        (self.function[limbs[0]].ty == Type::I64).then_some(limbs)
    }

    fn operands(&self, value: Value, op: Op) -> Option<[Value; 2]> {
        let node = &self.function[value];
        if node.op == op { node.args[..].try_into().ok() } else { None }
    }

    /// Lowers a call of a host function for which [`uses_limb_registers`] holds.
    pub(super) fn limb_registers(
        &mut self,
        host: Host,
        args: &[clif::Value],
    ) -> Option<clif::Value> {
        let flags = MemFlagsData::trusted();
        if let Some(operation) = LimbRegisters::operation(host) {
            let registers = self.code.address(self.code.addresses().limbs, "limb registers");
            self.code.call_helper(operation as usize, host.name(), &[registers]);
            return None;
        }
        if host == Host::LimbGet {
            let address = self.limb_register(args[0], 0);
            return Some(self.code.ins().load(I64, flags, address, 0));
        }
        for (distance, &limb) in args[1..].iter().enumerate() {
            let address = self.limb_register(args[0], distance);
            self.code.ins().store(flags, limb, address, 0);
        }
        None
    }

    /// The address of the register that lies `distance` after `position`.
    fn limb_register(&mut self, position: clif::Value, distance: usize) -> clif::Value {
        let code = &mut self.code;
        let first = code.addresses().limbs;
        let definition = code.func.dfg.value_def(position).inst().map(|it| code.func.dfg.insts[it]);
        if let Some(clif::InstructionData::UnaryImm { imm, .. }) = definition {
            let index = (imm.bits() as usize + distance) % LimbRegisters::COUNT;
            return code.address(first + index * WORD_BYTES, format_args!("limb register {index}"));
        }
        let distance = code.ins().iconst(I32, distance as i64);
        let unwrapped = code.ins().iadd(position, distance);
        let mask = code.ins().iconst(I32, LimbRegisters::COUNT as i64 - 1);
        let narrow_index = code.ins().band(unwrapped, mask);
        let index = code.ins().uextend(I64, narrow_index);
        let offset = code.shift_left(index, WORD_BYTES.ilog2());
        let first = code.address(first, "limb registers");
        code.ins().iadd(first, offset)
    }
}
