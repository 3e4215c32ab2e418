//! The JIT. A method is compiled when it is first called: [`lift`] turns its bytecode into IR,
//! `ct_opt` tidies that, [`lower`] turns it into Cranelift's, and [`compiler`] makes it callable.
//!
//! Native code runs on a [`fiber`], a stack of its own. For anything that it cannot do inline, it
//! suspends with a [`Request`], which the loop here serves in safe Rust. A failed check suspends in
//! the same way and is never resumed, so no signal handler is involved.
//!
//! A method that Cranelift cannot take is run by the interpreter, and so is all that it calls. The
//! engines share the heap and the form of values, so only the arguments and the result pass over.

mod compiler;
mod emitter;
mod fiber;
mod lift;
mod lower;
mod native;
mod request;

use ct_cil::{MethodId, Object, Proof, Shape};

use self::compiler::Compiler;
use self::fiber::{Event, Fiber};
use self::request::Request;
use crate::heap::Roots;
use crate::interpreter::Interpreter;
use crate::runtime::{Operands, Runtime};
use crate::word::{WORD_BYTES, Word};
use crate::{RunError, Trap, trace};

/// Cranelift's time and memory grow faster than a function does. Past this many bytes of code in
/// one method, compiling can take far longer than interpreting.
const MAX_METHOD_BYTES: u32 = 128 << 10;
/// Of a function or a block. Cranelift panics on more than 65,535 for a block, and on x86-64 where
/// those of a function take more stack than the 16 bits of `ret` can pop.
const MAX_PARAMETERS: usize = 4096;

/// `None` if the file or this machine does not suit native code; nothing has been run then.
pub(crate) fn run(
    runtime: &mut Runtime,
    proof: &Proof,
    method: MethodId,
    args: &[Word],
) -> Option<Result<Option<Word>, RunError>> {
    if !suits_native_code(runtime.object) {
        return None;
    }
    let mut fiber = Fiber::new(runtime.max_stack)?;
    let mut compiler = Compiler::new(runtime, proof, &fiber)?;
    let entry = compiler.entry(method, args, runtime).ok()?;
    // SAFETY: the compiler made `entry` for this fiber from verified code, and both it and the
    // runtime, whose addresses the code holds, outlive every use of the fiber below.
    unsafe { fiber.start(entry) };
    let mut interpreter = None;
    let mut answer = 0;
    Some(loop {
        let (request, operands) = match fiber.resume(answer) {
            Event::Returned(result) => break Ok(proof.result(method).map(|_| result)),
            Event::Requested(number, operands) => (compiler.request(number), operands),
        };
        match serve(request, operands, runtime, proof, &mut compiler, &mut interpreter, &fiber) {
            Ok(result) => answer = result,
            Err(trap) => {
                // The interpreter has frames only if the failure was its own.
                let interpreted = interpreter.iter().flat_map(Interpreter::sites);
                let sites = interpreted.chain(compiler.sites(&fiber));
                break Err(trace::error(runtime.object, trap, sites));
            }
        }
    })
}

fn suits_native_code(object: &Object) -> bool {
    let has_huge_method = object.methods().iter().any(|method| {
        method.code_length > MAX_METHOD_BYTES || usize::from(method.arg_count) > MAX_PARAMETERS
    });
    // An indirect call has the signature of its shape, which no method need share.
    let has_huge_shape = object.declarations().shapes.iter().any(|(_, shape)| {
        matches!(shape, Shape::Function { params, .. } if params.len() > MAX_PARAMETERS)
    });
    !has_huge_method && !has_huge_shape
}

/// `interpreter` is made when it is first needed.
fn serve<'a, 'r: 'a>(
    request: Request,
    operands @ [first, second, _]: Operands,
    runtime: &mut Runtime<'r>,
    proof: &'a Proof,
    compiler: &mut Compiler,
    interpreter: &mut Option<Interpreter<'a>>,
    fiber: &Fiber,
) -> Result<Word, Trap> {
    let method = match request {
        Request::Serve(service) => {
            return runtime.serve(service, operands, &mut NativeRoots { compiler, fiber });
        }
        Request::Interpret(method) => {
            let count = runtime.object.method_type(method).args().len();
            let read = |index| fiber.read(first as usize + index * WORD_BYTES);
            let args: Vec<Word> = (0..count).map(read).collect();
            let interpreter =
                interpreter.get_or_insert_with(|| Interpreter::new(runtime, proof, false));
            return interpreter.call(runtime, method, &args, &mut NativeRoots { compiler, fiber });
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
