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

/// A C function that takes the address of any code with this signature, and that of its arguments,
/// which are a word each. It calls the code, and gives the result as a word.
pub(super) fn from_interpreter(native: &mut Native, signature: &Signature) -> Result<usize, Trap> {
    native.define(native.environment.c_signature(2), |mut code| {
        let params = code.start_function();
        let address = params[0];
        let mut values = Vec::new();
        for (index, &ty) in signature.params.iter().enumerate() {
            let offset = (index * WORD_BYTES) as i32;
            let word = code.ins().load(I64, MemFlagsData::trusted(), params[1], offset);
            values.push(code.narrow(word, ty));
        }
        let result = match code.call_address(&native_signature(signature), address, &values) {
            Some(result) => code.widen(result),
            None => code.word(0),
        };
        code.ins().return_(&[result]);
    })
}

/// Stands in for `method`, or else for any method of this signature: it asks where to go, and jumps there.
pub(super) fn stub(
    native: &mut Native,
    signature: &Signature,
    method: Option<MethodId>,
) -> Result<usize, Trap> {
    native.define(native_signature(signature), |mut code| {
        let args = code.start_function();
        let address = match method {
            Some(method) => {
                let function = code.word(method as Word + 1);
                code.request(Request::CompileFunction, &[function])
            }
            None => code.request(Request::CompileCallee, &[]),
        };
        let signature = code.signature(&native_signature(signature));
        code.ins().return_call_indirect(signature, address, &args);
    })
}

/// Stands in for any method of this signature that has no native code: it hands the arguments to the interpreter.
pub(super) fn to_interpreter(native: &mut Native, signature: &Signature) -> Result<usize, Trap> {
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
        let answer = code.request(Request::Interpret, &[address]);
        if signature.result == Type::Void {
            code.ins().return_(&[]);
        } else {
            let result = code.narrow(answer, signature.result);
            code.ins().return_(&[result]);
        }
    })
}
