//! The JIT. It compiles a method, or [one loop](loops) of a method, in four steps:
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
//! What is compiled, and when, is decided outside. The JIT [pauses](Pause) when native code calls a
//! method that has none.

mod assumptions;
mod callees;
mod code_table;
mod compiler;
mod dump;
mod emitter;
mod fiber;
mod frames;
mod lift;
mod loops;
mod lower;
mod native;
mod program;
mod request;
mod simd;
mod templates;
mod trampolines;

use std::ops::Range;

use ct_cil::{MethodId, Object, Proof};

use self::compiler::Compiler;
pub use self::dump::Dump;
use self::fiber::{Command, Event, Fiber};
use self::loops::CompiledLoop;
use self::request::Request;
use crate::Trap;
use crate::heap::Roots;
use crate::runtime::{Operands, Runtime};
use crate::trace::Site;
use crate::word::{WORD_BYTES, Word};

pub(crate) struct Jit<'a> {
    object: &'a Object,
    fiber: Fiber,
    compiler: Compiler<'a>,
    loops: Vec<CompiledLoop>,
    /// What the fiber is to do when it is next run.
    command: Command,
    /// The method that native code was last directed to interpret.
    interpreted_callee: MethodId,
    /// The arguments of the call that is passing from one engine to the other.
    args: Vec<Word>,
}

#[derive(Clone, Copy)]
pub(crate) struct LoopId(usize);

/// Why [`Jit::run`] has come back.
pub(crate) enum Pause {
    /// Native code calls a method that has none, and waits for [`Jit::direct_call_to`].
    NeedsCode(MethodId),
    /// Native code waits for the result of this method on [`Jit::callee_args`].
    Interpret(MethodId),
    /// The call or the loop that was last begun has ended.
    Returned(Word),
}

impl<'a> Jit<'a> {
    /// The error says why no native code can run.
    pub fn new(
        runtime: &Runtime<'a>,
        proof: &'a Proof,
        dump: Option<Dump>,
    ) -> Result<Self, &'static str> {
        const UNSUPPORTED: &str = "this machine cannot run native code";
        if !fiber::IS_SUPPORTED {
            return Err(UNSUPPORTED);
        }
        let fiber = Fiber::new(runtime.max_stack).ok_or("there is no room for the stack")?;
        let compiler = Compiler::new(runtime, proof, &fiber, dump).ok_or(UNSUPPORTED)?;
        Ok(Self {
            object: runtime.object,
            fiber,
            compiler,
            loops: Vec::new(),
            command: Command::Answer(0),
            interpreted_callee: 0,
            args: Vec::new(),
        })
    }

    /// Gives `false` if the method is beyond the JIT's limits.
    pub fn compile_method(
        &mut self,
        method: MethodId,
        is_hot: bool,
        runtime: &mut Runtime,
    ) -> Result<bool, Trap> {
        if is_hot {
            self.compiler.mark_as_hot(method);
        }
        let is_compiled = self.compiler.compile_method(method, runtime);
        self.compiler.write_dump(runtime)?;
        Ok(is_compiled)
    }

    /// Gives `None` if the loop is beyond the JIT's limits. If the interpreter's `registers` are given,
    /// the code is made for values like theirs.
    pub fn compile_loop(
        &mut self,
        method: MethodId,
        offsets: Range<u32>,
        registers: Option<&[Word]>,
        runtime: &mut Runtime,
    ) -> Result<Option<LoopId>, Trap> {
        let compiled = self.compiler.compile_loop(method, offsets, registers, runtime);
        self.compiler.write_dump(runtime)?;
        let Some(compiled) = compiled else { return Ok(None) };
        self.loops.push(compiled);
        Ok(Some(LoopId(self.loops.len() - 1)))
    }

    /// Prepares a call of a compiled method.
    pub fn begin_call(&mut self, method: MethodId, args: &[Word]) -> Result<(), Trap> {
        self.args.clear();
        self.args.extend_from_slice(args);
        let entry = self.compiler.entry(method)?;
        self.command = Command::Call { entry, args: self.args.as_ptr() };
        Ok(())
    }

    /// Whether the loop's code is right for the values in the interpreter's registers.
    pub fn loop_accepts(&self, id: LoopId, registers: &[Word]) -> bool {
        self.loops[id.0].accepts(registers)
    }

    /// Prepares to run a loop on the interpreter's registers, which it must accept.
    pub fn begin_loop(&mut self, id: LoopId, registers: &mut [Word]) {
        let compiled = &self.loops[id.0];
        compiled.transfers.take_inputs(registers);
        self.command = Command::Call { entry: compiled.entry, args: std::ptr::null() };
    }

    /// Hands the values of a loop that has ended with `result` back to the interpreter. Gives the code
    /// offset at which to go on, or `None` if the method returns.
    pub fn end_loop(&self, id: LoopId, result: Word, registers: &mut [Word]) -> Option<u32> {
        self.loops[id.0].transfers.give_outputs(result as usize, registers)
    }

    /// Answers [`Pause::NeedsCode`]: with the method's code if it has been compiled since, and
    /// otherwise with code that asks for the interpreter.
    pub fn direct_call_to(&mut self, method: MethodId) -> Result<(), Trap> {
        self.interpreted_callee = method;
        let address = self.compiler.code_or_way_to_interpreter(method)?;
        self.answer(address as Word);
        Ok(())
    }

    pub fn callee_args(&self) -> &[Word] {
        &self.args
    }

    /// Answers [`Pause::Interpret`].
    pub fn answer(&mut self, answer: Word) {
        self.command = Command::Answer(answer);
    }

    pub fn stack_bytes(&self) -> usize {
        self.fiber.used_bytes()
    }

    /// The sites of each call or loop that has been begun and has not ended. Both the calls and their
    /// sites are in order from the innermost.
    pub fn sites_by_call(&self) -> Vec<Vec<Site>> {
        self.compiler.frames(&self.fiber).sites_by_call()
    }

    /// Carries out what has been prepared or answered. `interpreted_roots` are the roots in the
    /// interpreter's frames.
    pub fn run(
        &mut self,
        runtime: &mut Runtime,
        interpreted_roots: &mut dyn Roots,
    ) -> Result<Pause, Trap> {
        let mut command = self.command;
        loop {
            // SAFETY: the compiler made all code for this fiber from verified bytecode, and keeps it
            // mapped for as long as the fiber lives. The arguments of a call have the types that the
            // verifier proved. The code holds addresses within the runtime, which is borrowed here.
            let (number, operands) = match unsafe { self.fiber.resume(command) } {
                Event::Returned(result) => return Ok(Pause::Returned(result)),
                Event::Requested { number, operands } => (number, operands),
            };
            match self.compiler.request(number) {
                Request::Serve(service) => {
                    let mut frames = self.compiler.frames(&self.fiber);
                    let mut native_roots = (&mut frames, &mut self.loops[..]);
                    let mut roots = (&mut native_roots, &mut *interpreted_roots);
                    command = Command::Answer(runtime.serve(service, operands, &mut roots)?);
                }
                request => return self.pause_or_fail(request, operands, runtime),
            }
        }
    }

    fn pause_or_fail(
        &mut self,
        request: Request,
        operands: Operands,
        runtime: &Runtime,
    ) -> Result<Pause, Trap> {
        let [first, second, _] = operands;
        match request {
            Request::Serve(_) => unreachable!("a service needs no pause"),
            Request::Interpret => {
                self.read_args(first as usize);
                Ok(Pause::Interpret(self.interpreted_callee))
            }
            Request::CompileCallee => {
                Ok(Pause::NeedsCode(self.compiler.frames(&self.fiber).innermost_callee()))
            }
            Request::CompileFunction => {
                // A function value is the number of its method plus 1, and null is 0.
                let method = (first as MethodId).checked_sub(1).ok_or(Trap::Null)?;
                Ok(Pause::NeedsCode(method))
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

    /// The arguments for the interpreter lie on the fiber, a word each.
    fn read_args(&mut self, address: usize) {
        self.args.clear();
        for index in 0..usize::from(self.object.methods()[self.interpreted_callee].arg_count) {
            self.args.push(self.fiber.read(address + index * WORD_BYTES));
        }
    }
}

/// Until there is a JIT, there are no native frames.
impl Roots for Option<Jit<'_>> {
    fn update(&mut self, replace: &mut dyn FnMut(Word) -> Word) {
        if let Some(jit) = self {
            jit.compiler.frames(&jit.fiber).update(replace);
        }
    }

    fn searched_words(&self) -> usize {
        self.as_ref().map_or(0, |jit| jit.compiler.frames(&jit.fiber).searched_words())
    }
}
