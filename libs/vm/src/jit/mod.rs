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
mod request;

use ct_cil::Proof;

use self::compiler::Compiler;
use self::fiber::{Event, Fiber};
use self::request::{Request, Service};
use crate::runtime::Runtime;
use crate::word::Word;
use crate::{Call, RunError, Trap, trace};

/// Cranelift's time and memory grow faster than a function does. Past this many bytes of code in
/// one method, compiling can take far longer than interpreting.
const MAX_METHOD_BYTES: u32 = 128 << 10;

/// `None` if the file or this machine does not suit native code; nothing has been run then.
pub(crate) fn run(
    runtime: &mut Runtime,
    proof: &Proof,
    call: &Call,
) -> Option<Result<Option<Word>, RunError>> {
    if runtime.object.methods().iter().any(|method| method.code_length > MAX_METHOD_BYTES) {
        return None;
    }
    let mut fiber = Fiber::new(runtime.max_stack)?;
    let mut compiler = Compiler::new(runtime, proof, &fiber)?;
    let entry = compiler.entry(call, runtime).ok()?;
    // SAFETY: the compiler made `entry` for this fiber from verified code, and both it and the
    // runtime, whose addresses the code holds, outlive every use of the fiber below.
    unsafe { fiber.start(entry) };
    let mut answer = 0;
    Some(loop {
        let request = match fiber.resume(answer) {
            Event::Returned(result) => break Ok(proof.result(call.method).map(|_| result)),
            Event::Requested(request) => request,
        };
        match serve(request, runtime, &mut compiler, &fiber) {
            Ok(result) => answer = result,
            Err(trap) => {
                let sites = compiler.sites(request.location, fiber.return_addresses());
                break Err(trace::error(runtime.object, trap, sites));
            }
        }
    })
}

fn serve(
    request: Request,
    runtime: &mut Runtime,
    compiler: &mut Compiler,
    fiber: &Fiber,
) -> Result<Word, Trap> {
    let [first, second] = request.args;
    match request.service {
        Service::Compile => {
            // Compiling cannot be interrupted, so what is printed goes out first.
            if runtime.alarm.is_some() {
                runtime.console.flush()?;
            }
            let caller = fiber.return_addresses().next().expect("a stub has a caller");
            compiler.compile(compiler.callee_at(caller), runtime).map(|address| address as Word)
        }
        Service::Host(host) => runtime.call_host(host, &request.args),
        Service::Print => runtime.print(first).map(|()| 0),
        Service::ArrayNew => runtime.arrays.allocate(first as i64),
        Service::ArrayFree => {
            runtime.arrays.free(first);
            Ok(0)
        }
        Service::Abort => Err(Trap::Aborted),
        Service::DivisionByZero => Err(Trap::DivisionByZero),
        Service::NegativeExponent => Err(Trap::NegativeExponent(first as i64)),
        Service::StringAsInteger => Err(Trap::StringAsInteger),
        Service::OutOfBounds => {
            Err(Trap::OutOfBounds { index: first as i64, length: second as usize })
        }
        Service::StackOverflow => Err(runtime.stack_overflow()),
        Service::Timeout => Err(runtime.timeout()),
    }
}
