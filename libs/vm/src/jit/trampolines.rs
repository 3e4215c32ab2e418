//! The small functions that join compiled methods to the rest of the VM. Each gives its address.

use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, MemFlagsData, StackSlotData, StackSlotKind};
use ct_cil::MethodId;
use ct_ir::{Signature, Type};

use super::emitter::{GATE_PARAMETERS, native_signature};
use super::fiber::Fiber;
use super::native::Native;
use super::request::Request;
use crate::Trap;
use crate::word::{WORD_BYTES, Word};

/// The C function through which all requests go. It adds the two arguments that are the same for
/// each, and its frame starts the chain of frame pointers that leads to all the others.
pub(super) fn gate(native: &mut Native, fiber: &Fiber) -> Result<usize, Trap> {
    let signature = native.environment.c_signature(GATE_PARAMETERS);
    native.define(signature, |mut code| {
        let request = code.start_function();
        let yielder = code.word(fiber.yielder_address() as Word);
        let frame = code.ins().get_frame_pointer(I64);
        let mut args = vec![yielder, frame];
        args.extend(request);
        let answer = code.call_helper(Fiber::suspend_address(), "suspend", &args);
        code.ins().return_(&[answer]);
    })
}

/// A C function without parameters that calls the code at `address`, and gives its result as a word.
pub(super) fn entry(
    native: &mut Native,
    address: usize,
    signature: &Signature,
    args: &[Word],
) -> Result<usize, Trap> {
    native.define(native.environment.c_signature(0), |mut code| {
        code.start_function();
        let mut values = Vec::new();
        for (&ty, &word) in signature.params.iter().zip(args) {
            values.push(code.constant(ty, word));
        }
        let address = code.word(address as Word);
        let result = match code.call_address(&native_signature(signature), address, &values) {
            Some(result) => code.widen(result),
            None => code.word(0),
        };
        code.ins().return_(&[result]);
    })
}

/// Stands in for any method of this signature: it has the method compiled, and then jumps to it.
pub(super) fn stub(native: &mut Native, signature: &Signature) -> Result<usize, Trap> {
    native.define(native_signature(signature), |mut code| {
        let args = code.start_function();
        let address = code.request(Request::CompileCallee, &[]);
        let signature = code.signature(&native_signature(signature));
        code.ins().return_call_indirect(signature, address, &args);
    })
}

/// Stands in for a method that Cranelift has refused: it hands the arguments to the interpreter.
pub(super) fn to_interpreter(
    native: &mut Native,
    method: MethodId,
    signature: &Signature,
) -> Result<usize, Trap> {
    native.define(native_signature(signature), |mut code| {
        let args = code.start_function();
        let bytes = (args.len() * WORD_BYTES) as u32;
        let alignment = WORD_BYTES.ilog2() as u8;
        let slot = StackSlotData::new(StackSlotKind::ExplicitSlot, bytes, alignment);
        let slot = code.create_sized_stack_slot(slot);
        let address = code.ins().stack_addr(I64, slot, 0);
        for (index, &arg) in args.iter().enumerate() {
            let word = code.widen(arg);
            code.ins().store(MemFlagsData::trusted(), word, address, (index * WORD_BYTES) as i32);
        }
        let answer = code.request(Request::Interpret(method), &[address]);
        if signature.result == Type::Void {
            code.ins().return_(&[]);
        } else {
            let result = code.narrow(answer, signature.result);
            code.ins().return_(&[result]);
        }
    })
}
