//! The JIT. It compiles a method when that is first called, in four steps:
//!
//! | Step | Module | Shown by `ctvm --dump` |
//! |---|---|---|
//! | Bytecode is lifted to IR | [`lift`] | `passes` |
//! | The passes of `ct_opt` optimise the IR | [`program`], [`callees`] | `passes`, `ir` |
//! | The IR is lowered to Cranelift's IR | [`lower`] | `clif` |
//! | Cranelift makes machine code | [`native`] | `asm` |
//!
//! The [`compiler`] takes a method through these steps, and makes it callable.
//!
//! Native code runs on a [`fiber`], a stack of its own. For anything that it cannot do inline, it
//! calls the *gate*, one of the [`trampolines`], which suspends the fiber with a [`Request`]. The loop
//! here serves that in safe Rust. When a check fails, native code suspends in the same way and is never
//! resumed, so no signal handler is involved.
//!
//! A method that Cranelift cannot take is run by the interpreter, and so is all that it calls. The
//! engines share the heap and the form of values, so only the arguments and the result pass over.

mod callees;
mod code_table;
mod compiler;
mod dump;
mod emitter;
mod fiber;
mod frames;
mod lift;
mod lower;
mod native;
mod program;
mod request;
mod templates;
mod trampolines;

use ct_cil::{MethodId, Object, Proof, Shape};

use self::compiler::Compiler;
pub use self::dump::Dump;
use self::fiber::{Event, Fiber};
use self::native::MAX_PARAMETERS;
use self::request::Request;
use crate::interpreter::Interpreter;
use crate::runtime::{Operands, Runtime};
use crate::word::{WORD_BYTES, Word};
use crate::{RunError, Trap, trace};

/// Cranelift's time and memory grow faster than a function does. Past this many bytes of code in
/// one method, compiling can take far longer than interpreting.
const MAX_METHOD_BYTES: u32 = 128 << 10;

pub(crate) enum Outcome {
    Ran(Result<Option<Word>, RunError>),
    /// The file or this machine does not suit native code, for this reason. Nothing has been run.
    Declined(&'static str),
}

pub(crate) fn run(
    runtime: &mut Runtime,
    proof: &Proof,
    method: MethodId,
    args: &[Word],
    dump: Option<Dump>,
) -> Outcome {
    match Execution::start(runtime, proof, method, args, dump) {
        Ok(execution) => {
            let has_result = proof.result(method).is_some();
            let outcome = execution.finish(runtime);
            Outcome::Ran(outcome.map(|word| if has_result { Some(word) } else { None }))
        }
        Err(reason) => Outcome::Declined(reason),
    }
}

fn check_suits_native_code(object: &Object) -> Result<(), &'static str> {
    for method in object.methods() {
        if method.code_length > MAX_METHOD_BYTES {
            return Err("a method has too much code");
        }
        if usize::from(method.arg_count) > MAX_PARAMETERS {
            return Err("a method has too many parameters");
        }
    }
    // An indirect call has the signature of its function type, which no method need share.
    for (_, heap_type) in &object.declarations().shapes {
        if matches!(heap_type, Shape::Function { params, .. } if params.len() > MAX_PARAMETERS) {
            return Err("a function type has too many parameters");
        }
    }
    Ok(())
}

/// One run of native code.
struct Execution<'a> {
    proof: &'a Proof,
    fiber: Fiber,
    compiler: Compiler<'a>,
    /// It is made when a method first needs it.
    interpreter: Option<Interpreter<'a>>,
}

impl<'a> Execution<'a> {
    /// Compiles `method`, and prepares a fiber that will call it.
    fn start<'r: 'a>(
        runtime: &mut Runtime<'r>,
        proof: &'a Proof,
        method: MethodId,
        args: &[Word],
        dump: Option<Dump>,
    ) -> Result<Self, &'static str> {
        const UNSUPPORTED: &str = "this machine cannot run native code";
        check_suits_native_code(runtime.object)?;
        if !fiber::IS_SUPPORTED {
            return Err(UNSUPPORTED);
        }
        let mut fiber = Fiber::new(runtime.max_stack).ok_or("there is no room for the stack")?;
        let mut compiler = Compiler::new(runtime, proof, &fiber, dump).ok_or(UNSUPPORTED)?;
        let entry = compiler.entry(method, args, runtime).map_err(|_| UNSUPPORTED)?;
        // SAFETY: the compiler made `entry` for this fiber from verified code. The code stays mapped
        // while the compiler lives, which is as long as the fiber does. It holds addresses within
        // the runtime, and `finish`, which alone resumes the fiber, borrows that runtime.
        unsafe { fiber.start(entry) };
        Ok(Self { proof, fiber, compiler, interpreter: None })
    }

    /// Runs to the end. A method without a result gives 0.
    fn finish<'r: 'a>(mut self, runtime: &mut Runtime<'r>) -> Result<Word, RunError> {
        self.serve_requests(runtime).map_err(|trap| {
            // The interpreter has frames only if the failure was its own.
            let interpreted = self.interpreter.iter().flat_map(Interpreter::sites);
            let frames = self.compiler.frames(&self.fiber);
            trace::error(runtime.object, trap, interpreted.chain(frames.sites()))
        })
    }

    fn serve_requests<'r: 'a>(&mut self, runtime: &mut Runtime<'r>) -> Result<Word, Trap> {
        self.compiler.write_dump(runtime)?;
        let mut answer = 0;
        loop {
            match self.fiber.resume(answer) {
                Event::Returned(result) => return Ok(result),
                Event::Requested { number, operands } => {
                    answer = self.serve(self.compiler.request(number), operands, runtime)?;
                }
            }
        }
    }

    fn serve<'r: 'a>(
        &mut self,
        request: Request,
        operands: Operands,
        runtime: &mut Runtime<'r>,
    ) -> Result<Word, Trap> {
        let [first, second, _] = operands;
        match request {
            Request::Serve(service) => {
                runtime.serve(service, operands, &mut self.compiler.frames(&self.fiber))
            }
            Request::Interpret(method) => self.interpret(method, first as usize, runtime),
            Request::CompileCallee => {
                let callee = self.compiler.frames(&self.fiber).innermost_callee();
                self.compile(callee, runtime)
            }
            Request::CompileFunction => {
                // A function value is the number of its method plus 1, and null is 0.
                let method = (first as MethodId).checked_sub(1).ok_or(Trap::Null)?;
                self.compile(method, runtime)
            }
            Request::Abort => Err(Trap::Aborted),
            Request::DivisionByZero => Err(Trap::DivisionByZero),
            Request::NegativeExponent => Err(Trap::NegativeExponent((first as i64).to_string())),
            Request::StringAsInteger => Err(Trap::StringAsInteger),
            Request::Null => Err(Trap::Null),
            Request::OutOfBounds => {
                Err(Trap::OutOfBounds { index: first as i64, length: second as usize })
            }
            Request::StackOverflow => Err(runtime.stack_overflow()),
            Request::Timeout => Err(runtime.timeout()),
        }
    }

    /// Gives the address of the method's code.
    fn compile(&mut self, method: MethodId, runtime: &mut Runtime) -> Result<Word, Trap> {
        let address = self.compiler.compile(method, runtime)?;
        self.compiler.write_dump(runtime)?;
        Ok(address as Word)
    }

    /// Runs a method on the interpreter. Its arguments lie on the fiber, a word each.
    fn interpret<'r: 'a>(
        &mut self,
        method: MethodId,
        args_address: usize,
        runtime: &mut Runtime<'r>,
    ) -> Result<Word, Trap> {
        let mut args = Vec::new();
        for index in 0..runtime.object.method_type(method).args().len() {
            args.push(self.fiber.read(args_address + index * WORD_BYTES));
        }
        let interpreter =
            self.interpreter.get_or_insert_with(|| Interpreter::new(runtime, self.proof, false));
        interpreter.call(runtime, method, &args, &mut self.compiler.frames(&self.fiber))
    }
}
