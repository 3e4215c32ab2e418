//! The JIT. A method is compiled when it is first called: [`lift`] turns its bytecode into IR,
//! `ct_opt` tidies that, [`lower`] turns it into Cranelift's, and [`compiler`] makes it callable.
//!
//! Native code runs on a [`fiber`], a stack of its own. For anything that it cannot do inline, it
//! suspends with a [`Request`], which the loop here serves in safe Rust. A failed check is a request
//! that is never answered, so no signal handler is involved.

mod compiler;
mod emitter;
mod fiber;
mod lift;
mod lower;
mod native;
mod request;

use ct_cil::{MethodId, Proof};

use self::compiler::Compiler;
use self::fiber::{Event, Fiber};
use self::request::Request;
use crate::heap::Roots;
use crate::runtime::{Operands, Runtime};
use crate::word::Word;
use crate::{RunError, Trap, trace};

/// Cranelift's time and memory grow faster than a function does. Past this many bytes of code in
/// one method, compiling can take far longer than interpreting.
const MAX_METHOD_BYTES: u32 = 128 << 10;

/// `None` if the file or this machine does not suit native code; nothing has been run then.
pub(crate) fn run(
    runtime: &mut Runtime,
    proof: &Proof,
    method: MethodId,
    args: &[Word],
) -> Option<Result<Option<Word>, RunError>> {
    if runtime.object.methods().iter().any(|method| method.code_length > MAX_METHOD_BYTES) {
        return None;
    }
    let mut fiber = Fiber::new(runtime.max_stack)?;
    let mut compiler = Compiler::new(runtime, proof, &fiber)?;
    let entry = compiler.entry(method, args, runtime).ok()?;
    // SAFETY: the compiler made `entry` for this fiber from verified code, and both it and the
    // runtime, whose addresses the code holds, outlive every use of the fiber below.
    unsafe { fiber.start(entry) };
    let mut answer = 0;
    Some(loop {
        let (request, operands) = match fiber.resume(answer) {
            Event::Returned(result) => break Ok(proof.result(method).map(|_| result)),
            Event::Requested(number, operands) => (compiler.request(number), operands),
        };
        match serve(request, operands, runtime, &mut compiler, &fiber) {
            Ok(result) => answer = result,
            Err(trap) => break Err(trace::error(runtime.object, trap, compiler.sites(&fiber))),
        }
    })
}

fn serve(
    request: Request,
    operands @ [first, second, _]: Operands,
    runtime: &mut Runtime,
    compiler: &mut Compiler,
    fiber: &Fiber,
) -> Result<Word, Trap> {
    let method = match request {
        Request::Serve(service) => {
            return runtime.serve(service, operands, &mut NativeRoots { compiler, fiber });
        }
        Request::CompileCallee => compiler.callee(fiber),
        Request::CompileFunction => (first as MethodId).checked_sub(1).ok_or(Trap::Null)?,
        Request::Abort => return Err(Trap::Aborted),
        Request::DivisionByZero => return Err(Trap::DivisionByZero),
        Request::NegativeExponent => {
            return Err(Trap::NegativeExponent((first as i64).to_string()));
        }
        Request::StringAsInteger => return Err(Trap::StringAsInteger),
        Request::Null => return Err(Trap::Null),
        Request::OutOfBounds => {
            return Err(Trap::OutOfBounds { index: first as i64, length: second as usize });
        }
        Request::StackOverflow => return Err(runtime.stack_overflow()),
        Request::Timeout => return Err(runtime.timeout()),
    };
    compiler.compile(method, runtime).map(|address| address as Word)
}

/// Before each call, native code puts the references that it still needs in slots of its frame,
/// which Cranelift lists.
struct NativeRoots<'a, 'c> {
    compiler: &'a Compiler<'c>,
    fiber: &'a Fiber,
}

impl Roots for NativeRoots<'_, '_> {
    fn update(&mut self, replace: &mut dyn FnMut(Word) -> Word) {
        for (frame, call) in self.compiler.calls(self.fiber) {
            call.roots.iter().for_each(|&below| self.fiber.update(frame - below as usize, replace));
        }
    }
}
