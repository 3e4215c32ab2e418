//! Lazy compilation through stubs. A method is compiled when it is first called, so a run pays only
//! for the methods that it uses.
//!
//! When `main` is compiled, its callee `f` has no code yet. So the call loads its target from a slot
//! of the [`CodeTable`], and the slot starts with the address of a stub:
//!
//! ```text
//! first call:     main ─► slot of f ─► stub ─► has f compiled, and jumps to it
//! later calls:    main ─► slot of f ─► f
//! ```
//!
//! The stub has the signature of `f`, so it keeps the arguments while it waits. It leaves by a tail
//! call, so `f` returns straight to `main` and no stack trace shows the stub. It need not know which
//! method it stands for, since its return address leads to the `call` in the bytecode. So all methods
//! of one signature share a stub.
//!
//! Only the slot changes, and code is never patched. A caller that is compiled later than `f` holds
//! the address of `f` itself.

use ct_cil::{MethodId, Proof};
use ct_ir::{FunctionId, NativeOp, Op, Signature};
use rustc_hash::FxHashMap;

use super::code_table::CodeTable;
use super::dump::{Dump, Dumper};
use super::emitter::{Addresses, native_signature};
use super::fiber::Fiber;
use super::frames::NativeFrames;
use super::lower::lower;
use super::native::{MAX_PARAMETERS, Native};
use super::program::Program;
use super::request::Request;
use super::trampolines;
use crate::Trap;
use crate::runtime::Runtime;
use crate::word::Word;

pub(super) struct Compiler<'a> {
    program: Program<'a>,
    native: Native,
    code_table: CodeTable,
    stubs: FxHashMap<Signature, usize>,
    dumper: Dumper,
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
        Some(Self { program, native, code_table, stubs: FxHashMap::default(), dumper })
    }

    /// Compiles the method with which the run starts, and gives the function that calls it.
    pub fn entry(
        &mut self,
        method: MethodId,
        args: &[Word],
        runtime: &mut Runtime,
    ) -> Result<*const u8, Trap> {
        let address = self.compile(method, runtime)?;
        let signature = &self.program.function(method).signature;
        let entry = trampolines::entry(&mut self.native, address, signature, args)?;
        Ok(entry as *const u8)
    }

    /// Gives the address at which to call the method.
    pub fn compile(&mut self, method: MethodId, runtime: &mut Runtime) -> Result<usize, Trap> {
        let address = match self.compile_natively(method, runtime) {
            Ok(address) => address,
            // The interpreter has none of Cranelift's limits.
            Err(refusal) => {
                let function = self.program.function(method);
                self.dumper.show_refusal(function, &refusal);
                trampolines::to_interpreter(&mut self.native, method, &function.signature)?
            }
        };
        self.code_table.set_code(method, address);
        Ok(address)
    }

    fn compile_natively(&mut self, method: MethodId, runtime: &mut Runtime) -> Result<usize, Trap> {
        self.program.optimise(method, runtime, &mut self.dumper);
        let blocks = &self.program.function(method).blocks;
        if blocks.iter().any(|block| block.params.len() > MAX_PARAMETERS) {
            return Err(Trap::CannotCompile("too many values change in one loop or branch".into()));
        }
        self.provide_addresses(method, runtime)?;

        let function = self.program.function(method);
        let id = self.native.build(native_signature(&function.signature), |code| {
            lower(FunctionId::new(method), &self.program, &self.code_table, code);
        })?;
        self.dumper.show_clif(function, &mut self.native);
        let address = self.native.install(id)?;
        self.dumper.show_assembly(function, &self.native);
        Ok(address)
    }

    /// Makes the stubs and reserves the arena, as far as the method's code will refer to them.
    fn provide_addresses(&mut self, method: MethodId, runtime: &mut Runtime) -> Result<(), Trap> {
        for value in self.program.function(method).instruction_list() {
            match self.program.function(method)[value].op {
                Op::Call(callee) if callee != method && self.program.host(callee).is_none() => {
                    self.make_callable(callee.index())?;
                }
                Op::Native(NativeOp::ArrayAddress) => {
                    self.native.environment.addresses.arrays = runtime.arrays.base();
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn make_callable(&mut self, method: MethodId) -> Result<(), Trap> {
        if self.code_table.is_callable(method) {
            return Ok(());
        }
        let signature = &self.program.function(method).signature;
        if !self.stubs.contains_key(signature) {
            let stub = trampolines::stub(&mut self.native, signature)?;
            self.stubs.insert(signature.clone(), stub);
        }
        self.code_table.set_stub(method, self.stubs[signature]);
        Ok(())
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
