//! Compiling methods and loops, and linking them through stubs, so that each can be compiled alone.
//!
//! When `main` is compiled, its callee `f` has no code yet. So the call loads its target from a slot
//! of the [`CodeTable`], and the slot starts with the address of a stub:
//!
//! ```text
//! first call:     main ─► slot of f ─► stub ─► asks for the code of f, and jumps to it
//! later calls:    main ─► slot of f ─► f
//! ```
//!
//! The stub has the signature of `f`, so it keeps the arguments while it waits. It leaves by a tail
//! call, so `f` returns straight to `main` and no stack trace shows the stub. It need not know which
//! method it stands for, since its return address leads to the `call` in the bytecode. So all methods
//! of one signature share a stub. Only where the passes have made an indirect call direct does the
//! callee need a stub of its own.
//!
//! While `f` is not worth compiling, the slot keeps the stub, and the stub is sent to a trampoline
//! that hands the arguments to the interpreter.
//!
//! Only the slot changes, and code is never patched. A caller that is compiled later than `f` holds
//! the address of `f` itself.

use std::ops::Range;

use cranelift_codegen::ir as clif;
use ct_cil::{MethodId, Opcode, Proof};
use ct_ir::{FunctionId, Location, NativeOp, Op};
use rustc_hash::FxHashMap;

use super::code_table::{Callee, CodeTable};
use super::dump::{Dump, Dumper};
use super::emitter::{Addresses, native_signature};
use super::fiber::{Entry, Fiber};
use super::frames::NativeFrames;
use super::loops::{self, CompiledLoop};
use super::lower::lower;
use super::native::{MAX_PARAMETERS, Native};
use super::program::Program;
use super::request::Request;
use super::trampolines;
use crate::Trap;
use crate::liveness::Liveness;
use crate::runtime::Runtime;
use crate::word::Word;

/// Cranelift's time and memory grow faster than a function does. Past this many bytes of code in
/// one method or loop, compiling can take far longer than interpreting.
const MAX_CODE_BYTES: usize = 128 << 10;

pub(super) struct Compiler<'a> {
    program: Program<'a>,
    native: Native,
    code_table: CodeTable,
    proof: &'a Proof,
    trampolines: FxHashMap<(Trampoline, clif::Signature), usize>,
    /// How the interpreter calls each compiled method, once it has done so.
    entries: FxHashMap<MethodId, Entry>,
    /// The way to the interpreter for each method that native code has had interpreted.
    ways_to_interpreter: FxHashMap<MethodId, usize>,
    /// For each method of which a loop has been compiled.
    liveness: FxHashMap<MethodId, Liveness>,
    dumper: Dumper,
}

/// The kinds of trampoline of which there is one for each signature.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Trampoline {
    Stub,
    /// For a method whose caller has no `call` of it in the bytecode.
    OwnStub(MethodId),
    FromInterpreter,
    ToInterpreter,
}

impl<'a> Compiler<'a> {
    /// Gives `None` if Cranelift cannot make code for this machine.
    pub fn new<'r: 'a>(
        runtime: &Runtime<'r>,
        proof: &'a Proof,
        fiber: &Fiber,
        dump: Option<Dump>,
    ) -> Option<Self> {
        let code_table = CodeTable::new(runtime.object.methods().len());
        let addresses = Addresses {
            // The gate is defined below, and the arena is reserved when some code first needs it.
            gate: 0,
            arrays: 0,
            stack_limit: fiber.limit(),
            room: std::ptr::from_ref(&*runtime.heap.room) as usize,
            globals: runtime.heap.globals.as_ptr() as usize,
            limbs: std::ptr::from_ref(&*runtime.limbs) as usize,
            functions: code_table.functions_address(),
            alarm: runtime.alarm.map(|alarm| alarm.as_ptr() as usize),
        };
        let mut native = Native::new(addresses)?;
        native.environment.addresses.gate = trampolines::gate(&mut native, fiber).ok()?;
        let mut program = Program::new(runtime.object, proof);
        if dump.is_some() {
            program.name_functions();
            native.environment.address_names = Some(FxHashMap::default());
        }
        let dumper = Dumper::new(dump);
        Some(Self {
            program,
            native,
            code_table,
            proof,
            trampolines: FxHashMap::default(),
            entries: FxHashMap::default(),
            ways_to_interpreter: FxHashMap::default(),
            liveness: FxHashMap::default(),
            dumper,
        })
    }

    pub fn mark_as_hot(&mut self, method: MethodId) {
        self.program.mark_as_hot(FunctionId::new(method));
    }

    /// Gives `false` if the method is beyond a limit, none of which the interpreter has.
    pub fn compile_method(&mut self, method: MethodId, runtime: &mut Runtime) -> bool {
        match self.try_method(method, runtime) {
            Ok(address) => {
                self.code_table.set_code(method, address);
                true
            }
            Err(refusal) => {
                self.dumper.show_refusal(&self.program.function(method).name, &refusal);
                false
            }
        }
    }

    /// The loop makes assumptions from `registers`, if it is given any.
    pub fn compile_loop(
        &mut self,
        method: MethodId,
        offsets: Range<u32>,
        registers: Option<&[Word]>,
        runtime: &mut Runtime,
    ) -> Option<CompiledLoop> {
        let name = format!("{}.loop_at_{}", self.program.object.name(method), offsets.start);
        match self.try_loop(method, offsets, registers, &name, runtime) {
            Ok(compiled) => Some(compiled),
            Err(refusal) => {
                self.dumper.show_refusal(&name, &refusal);
                None
            }
        }
    }

    /// How to call a compiled method from outside.
    pub fn entry(&mut self, method: MethodId) -> Result<Entry, Trap> {
        if let Some(&entry) = self.entries.get(&method) {
            return Ok(entry);
        }
        let Callee::Compiled(code) = self.code_table.callee(method) else {
            unreachable!("the method has been compiled");
        };
        let trampoline = self.trampoline(Trampoline::FromInterpreter, FunctionId::new(method))?;
        let entry = Entry { trampoline, code };
        self.entries.insert(method, entry);
        Ok(entry)
    }

    /// The address at which a call of the method from native code goes on.
    pub fn code_or_way_to_interpreter(&mut self, method: MethodId) -> Result<usize, Trap> {
        if let Callee::Compiled(address) = self.code_table.callee(method) {
            return Ok(address);
        }
        if let Some(&address) = self.ways_to_interpreter.get(&method) {
            return Ok(address);
        }
        let address = self.trampoline(Trampoline::ToInterpreter, FunctionId::new(method))?;
        self.ways_to_interpreter.insert(method, address);
        Ok(address)
    }

    fn try_method(&mut self, method: MethodId, runtime: &mut Runtime) -> Result<usize, Trap> {
        let record = self.program.object.methods()[method];
        check_size(record.code().len())?;
        if usize::from(record.arg_count) > MAX_PARAMETERS {
            return Err(Trap::CannotCompile("it has too many parameters".into()));
        }
        self.program.optimise(method, runtime, &mut self.dumper);
        self.generate_code(FunctionId::new(method), runtime)
    }

    fn try_loop(
        &mut self,
        method: MethodId,
        offsets: Range<u32>,
        registers: Option<&[Word]>,
        name: &str,
        runtime: &mut Runtime,
    ) -> Result<CompiledLoop, Trap> {
        check_size(offsets.len())?;
        let object = self.program.object;
        let liveness = self.liveness.entry(method);
        let liveness = liveness.or_insert_with(|| Liveness::new(object, self.proof, method));
        let plan = loops::Plan::new(object, self.proof, method, offsets, liveness)?;
        let assumptions = registers.map_or(Vec::new(), |it| plan.assumptions(object, it));
        let (id, transfers) = plan.lift(&assumptions, name, self.proof, runtime, &mut self.program);
        for (global, address) in transfers.addresses() {
            self.code_table.set_transfer_cell(global, address);
        }
        self.program.mark_as_hot(id);
        self.program.optimise_lifted(id, method, runtime, &mut self.dumper);
        let code = self.generate_code(id, runtime)?;
        let trampoline = self.trampoline(Trampoline::FromInterpreter, id)?;
        Ok(CompiledLoop { entry: Entry { trampoline, code }, transfers, assumptions })
    }

    /// Gives the address of the code for an optimised function.
    fn generate_code(&mut self, id: FunctionId, runtime: &mut Runtime) -> Result<usize, Trap> {
        let function = &self.program.module.functions[id];
        if function.blocks.iter().any(|block| block.params.len() > MAX_PARAMETERS) {
            return Err(Trap::CannotCompile("too many values change in one loop or branch".into()));
        }
        for value in function.instructions() {
            let arg_count = match function[value].op {
                Op::Call(_) => function[value].args.len(),
                Op::CallIndirect => function[value].args.len() - 1,
                _ => 0,
            };
            if arg_count > MAX_PARAMETERS {
                return Err(Trap::CannotCompile("a call has too many arguments".into()));
            }
        }
        self.provide_addresses(id, runtime)?;

        let function = &self.program.module.functions[id];
        let built = self.native.build(native_signature(&function.signature), |code| {
            lower(id, &self.program, &self.code_table, code);
        })?;
        self.dumper.show_clif(function, &mut self.native);
        let address = self.native.install(built)?;
        self.dumper.show_assembly(function, &self.native);
        Ok(address)
    }

    /// Makes the stubs and reserves the arena, as far as the function's code will refer to them.
    fn provide_addresses(&mut self, id: FunctionId, runtime: &mut Runtime) -> Result<(), Trap> {
        for value in self.program.module.functions[id].instruction_list() {
            match self.program.module.functions[id][value].op {
                Op::Call(callee) if callee != id && self.program.host(callee).is_none() => {
                    self.make_callable(callee, self.program.module.functions[id][value].location)?;
                }
                Op::Native(NativeOp::ArrayAddress) => {
                    self.native.environment.addresses.arrays = runtime.arrays.base();
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn make_callable(&mut self, callee: FunctionId, call: Location) -> Result<(), Trap> {
        let method = callee.index();
        if let Callee::Compiled(_) = self.code_table.callee(method) {
            return Ok(());
        }
        let kind = if !self.is_call_of(method, call) {
            Trampoline::OwnStub(method)
        } else if !self.code_table.is_callable(method) {
            Trampoline::Stub
        } else {
            return Ok(());
        };
        let stub = self.trampoline(kind, callee)?;
        self.code_table.set_stub(method, stub);
        Ok(())
    }

    /// Whether the bytecode at a location is a `call` of the method.
    fn is_call_of(&self, method: MethodId, location: Location) -> bool {
        let object = self.program.object;
        let Some(position) = self.program.module.locations.frames(location).next() else {
            return false;
        };
        let instruction = object.instruction(object.method_at(position.line), position.line);
        instruction.is_some_and(|it| it.opcode == Opcode::Call && it.operand as MethodId == method)
    }

    /// The address of a trampoline for the signature of a function.
    fn trampoline(&mut self, kind: Trampoline, function: FunctionId) -> Result<usize, Trap> {
        let signature = &self.program.module.functions[function].signature;
        let key = (kind, native_signature(signature));
        if let Some(&address) = self.trampolines.get(&key) {
            return Ok(address);
        }
        let native = &mut self.native;
        let address = match kind {
            Trampoline::Stub => trampolines::stub(native, signature, None)?,
            Trampoline::OwnStub(method) => trampolines::stub(native, signature, Some(method))?,
            Trampoline::FromInterpreter => trampolines::from_interpreter(native, signature)?,
            Trampoline::ToInterpreter => trampolines::to_interpreter(native, signature)?,
        };
        self.trampolines.insert(key, address);
        Ok(address)
    }

    /// The request that native code means by this number.
    pub fn request(&self, number: usize) -> Request {
        self.native.environment.requests[number]
    }

    /// The frames of our code on a suspended fiber.
    pub fn frames<'f>(&'f self, fiber: &'f Fiber) -> NativeFrames<'f> {
        NativeFrames {
            fiber,
            call_sites: &self.native.call_sites,
            object: self.program.object,
            locations: &self.program.module.locations,
        }
    }

    /// Writes out what is to be shown of the methods that were compiled since the last call.
    pub fn write_dump(&mut self, runtime: &mut Runtime) -> Result<(), Trap> {
        self.dumper.write_out(&mut runtime.console)
    }
}

fn check_size(code_bytes: usize) -> Result<(), Trap> {
    if code_bytes > MAX_CODE_BYTES {
        return Err(Trap::CannotCompile("it has too much code".into()));
    }
    Ok(())
}
