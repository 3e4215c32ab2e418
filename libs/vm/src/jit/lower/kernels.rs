//! The calls of vectorised loops, and the tests for overlap before them.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I8, I64};
use cranelift_codegen::ir::{
    self as clif, InstBuilder, MemFlagsData, StackSlotData, StackSlotKind,
};
use ct_ir::{Node, Type};
use ct_opt::vectorise::{Kernel, Stream};

use super::Lowering;
use super::memory::CONTENTS_OFFSET;
use crate::jit::simd::CompiledKernel;
use crate::word::WORD_BYTES;

/// How many bytes one stream must be ahead of another that depends on it. One vector would be enough
/// for the right result, but a load of parts of two recent stores has to wait for both.
const LEAST_DISTANCE: i64 = 256;

impl<'a> Lowering<'a, '_> {
    pub(super) fn is_kernel_safe(&mut self, node: &Node, args: &[clif::Value]) -> clif::Value {
        let kernel = &self.kernel(node).kernel;
        let addresses = self.kernel_operands(kernel, &args[1..]);
        let code = &mut self.code;
        let mut is_safe = code.ins().iconst(I8, 1);
        for [behind, ahead] in kernel.dependences() {
            // Less 1 and without a sign, a distance that is zero or negative is huge.
            let distance = code.ins().isub(addresses[ahead], addresses[behind]);
            let one = code.word(1);
            let gap = code.ins().isub(distance, one);
            let is_far =
                code.compare_with(IntCC::UnsignedGreaterThanOrEqual, gap, LEAST_DISTANCE - 1);
            is_safe = code.ins().band(is_safe, is_far);
        }
        is_safe
    }

    /// A kernel allocates nothing, so no vector moves while it holds addresses within them.
    pub(super) fn run_kernel(&mut self, node: &Node, args: &[clif::Value]) -> Option<clif::Value> {
        let compiled = self.kernel(node);
        let count = args[args.len() - 1];
        let operands = self.kernel_operands(&compiled.kernel, &args[1..args.len() - 1]);
        let code = &mut self.code;
        let size = (operands.len() * WORD_BYTES) as u32;
        let slot = StackSlotData::new(StackSlotKind::ExplicitSlot, size, WORD_BYTES.ilog2() as u8);
        let slot = code.create_sized_stack_slot(slot);
        let first = code.ins().stack_addr(I64, slot, 0);
        for (position, &operand) in operands.iter().enumerate() {
            code.ins().store(
                MemFlagsData::trusted(),
                operand,
                first,
                (position * WORD_BYTES) as i32,
            );
        }
        let bytes = code.shift_left(count, compiled.kernel.lane_bytes().ilog2());
        let result = code.call_helper(compiled.address(), "kernel", &[first, bytes]);
        if node.ty == Type::Void { None } else { Some(code.narrow(result, node.ty)) }
    }

    fn kernel(&self, node: &Node) -> &'a CompiledKernel {
        let number = self.function.as_int(node.args[0]).expect("a kernel's number is a constant");
        self.program.kernels.get(number.as_i64() as usize)
    }

    /// The address of each stream, and then the rest of `args` as they are.
    fn kernel_operands(&mut self, kernel: &Kernel, mut args: &[clif::Value]) -> Vec<clif::Value> {
        let code = &mut self.code;
        let mut operands = Vec::new();
        for &stream in &kernel.streams {
            if stream == Stream::Address {
                operands.push(args[0]);
                args = &args[1..];
                continue;
            }
            let contents_offset = code.word(CONTENTS_OFFSET as u64);
            let contents = code.ins().iadd(args[0], contents_offset);
            let distance = code.shift_left(args[1], kernel.lane_bytes().ilog2());
            operands.push(code.ins().iadd(contents, distance));
            args = &args[2..];
        }
        operands.extend(args);
        operands
    }
}
