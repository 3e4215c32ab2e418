//! Compiles methods on demand, and keeps what is needed to call them and to read their frames.

use std::cell::Cell;

use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self as clif, InstBuilder};
use ct_cil::{MethodId, Object, Proof};
use ct_ir::{FunctionId, Module, NativeOp, Op, Signature, Type};
use rustc_hash::FxHashMap;

use super::MAX_PARAMETERS;
use super::emitter::{Addresses, Emitter, helper_signature, native_signature};
use super::fiber::Fiber;
use super::lift::{self, Strings};
use super::lower::{Surroundings, lower};
use super::native::{CallSite, Native};
use super::request::{Request, Requests};
use crate::Trap;
use crate::runtime::Runtime;
use crate::trace::Site;
use crate::word::{WORD_BYTES, Word};

/// How to call a method.
pub(super) enum Callee {
    /// It is the one being compiled.
    Direct(clif::FuncRef),
    At(usize),
    /// Load its address from here: that of a stub at first, and later its own.
    Through(usize),
}

pub(super) struct Compiler<'a> {
    object: &'a Object,
    proof: &'a Proof,
    module: Module,
    strings: Strings,
    addresses: Addresses,
    native: Native,
    /// For each method, its code or a stub; 0 until some caller is compiled.
    table: Box<[Cell<usize>]>,
    /// For each value of a function, its code; 0 if it is null or not yet compiled.
    functions: Box<[Cell<usize>]>,
    requests: Requests,
    stubs: FxHashMap<Signature, usize>,
}

impl<'a> Compiler<'a> {
    pub fn new<'r: 'a>(runtime: &mut Runtime<'r>, proof: &'a Proof, fiber: &Fiber) -> Option<Self> {
        let (object, mut native) = (runtime.object, Native::new()?);
        let (module, count) = (lift::declare(object, proof), object.methods().len());
        let [table, functions] =
            [count, count + 1].map(|size| vec![Cell::new(0); size].into_boxed_slice());
        let addresses = Addresses {
            gate: define_gate(&mut native, fiber).ok()?,
            stack_limit: fiber.limit(),
            arrays: 0,
            room: std::ptr::from_ref(&*runtime.heap.room) as usize,
            globals: runtime.heap.globals.as_ptr() as usize,
            functions: functions.as_ptr() as usize,
            alarm: runtime.alarm.map(|alarm| alarm.as_ptr() as usize),
            helper_convention: native.helper_convention(),
        };
        let (requests, stubs, strings) = Default::default();
        Some(Self {
            object,
            proof,
            module,
            strings,
            addresses,
            native,
            table,
            functions,
            requests,
            stubs,
        })
    }

    /// A C function without parameters that makes the call and gives its result as a word.
    pub fn entry(
        &mut self,
        method: MethodId,
        args: &[Word],
        runtime: &mut Runtime,
    ) -> Result<*const u8, Trap> {
        let address = self.compile(method, runtime)?;
        let (addresses, signature) = (self.addresses, &self.module.functions[method].signature);
        let entry =
            self.native.define(helper_signature(0, addresses.helper_convention), |builder, _| {
                let mut code = Emitter::new(builder, addresses, &mut self.requests);
                code.start_function();
                let typed_args = signature.params.iter().zip(args);
                let args = Vec::from_iter(typed_args.map(|(&ty, &word)| code.constant(ty, word)));
                let address = code.word(address as u64);
                let result = match code.call_method(&native_signature(signature), address, &args) {
                    Some(result) => code.widen(result),
                    None => code.word(0),
                };
                code.ins().return_(&[result]);
            });
        entry.map(|address| address as *const u8)
    }

    /// Gives the address at which to call the method.
    pub fn compile(&mut self, method: MethodId, runtime: &mut Runtime) -> Result<usize, Trap> {
        let address = match self.define_native(method, runtime) {
            Ok(address) => address,
            // The interpreter has none of Cranelift's limits.
            Err(_) => self.define_interpreted(method)?,
        };
        self.table[method].set(address);
        self.functions[method + 1].set(address);
        Ok(address)
    }

    fn define_native(&mut self, method: MethodId, runtime: &mut Runtime) -> Result<usize, Trap> {
        let id = FunctionId::new(method);
        lift::lift(runtime, self.proof, method, &mut self.module, &mut self.strings);
        for pass in ct_opt::pipelines::NATIVE {
            pass.run_on(&mut self.module, id, &ct_opt::Summaries::default());
        }
        debug_assert!(ct_ir::verify_function(&self.module, id).is_ok(), "{}", self.module);

        let function = &self.module.functions[id];
        if function.blocks.iter().any(|block| block.params.len() > MAX_PARAMETERS) {
            return Err(Trap::CannotCompile("too many values change in one loop or branch".into()));
        }
        for op in Vec::from_iter(function.instructions().map(|value| function[value].op)) {
            match op {
                Op::Call(callee) if callee != id => self.make_callable(callee)?,
                Op::Native(NativeOp::ArrayAddress) => {
                    self.addresses.arrays = runtime.arrays.base();
                }
                _ => {}
            }
        }
        let Self { module, strings, table, functions, addresses, native, requests, .. } = self;
        let function = &module.functions[id];
        native.define(native_signature(&function.signature), |builder, itself| {
            let callee = |callee: FunctionId| match functions[callee.index() + 1].get() {
                _ if callee == id => Callee::Direct(itself),
                0 => Callee::Through(table[callee.index()].as_ptr() as usize),
                address => Callee::At(address),
            };
            let code = Emitter::new(builder, *addresses, requests);
            lower(function, code, Surroundings { module, strings, callee: &callee });
        })
    }

    /// Code with the method's signature that hands its arguments to the interpreter.
    fn define_interpreted(&mut self, method: MethodId) -> Result<usize, Trap> {
        let signature = &self.module.functions[method].signature;
        self.native.define(native_signature(signature), |builder, _| {
            let mut code = Emitter::new(builder, self.addresses, &mut self.requests);
            let args = code.start_function();
            let slot = code.create_sized_stack_slot(clif::StackSlotData::new(
                clif::StackSlotKind::ExplicitSlot,
                (args.len() * WORD_BYTES) as u32,
                WORD_BYTES.ilog2() as u8,
            ));
            let address = code.ins().stack_addr(I64, slot, 0);
            for (index, &arg) in args.iter().enumerate() {
                let word = code.widen(arg);
                let offset = (index * WORD_BYTES) as i32;
                code.ins().store(clif::MemFlagsData::trusted(), word, address, offset);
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

    fn make_callable(&mut self, callee: FunctionId) -> Result<(), Trap> {
        if self.table.get(callee.index()).is_some_and(|slot| slot.get() == 0) {
            let stub = self.stub(callee)?;
            self.table[callee.index()].set(stub);
        }
        Ok(())
    }

    /// Code that has a method compiled and then jumps to it. One serves all methods of a signature,
    /// since the place that it was called from tells which is meant.
    fn stub(&mut self, callee: FunctionId) -> Result<usize, Trap> {
        let (addresses, signature) = (self.addresses, &self.module.functions[callee].signature);
        if let Some(&stub) = self.stubs.get(signature) {
            return Ok(stub);
        }
        let stub = self.native.define(native_signature(signature), |builder, _| {
            let mut code = Emitter::new(builder, addresses, &mut self.requests);
            let (args, method) = (code.start_function(), code.request(Request::CompileCallee, &[]));
            let signature = code.signature(&native_signature(signature));
            code.ins().return_call_indirect(signature, method, &args);
        })?;
        self.stubs.insert(signature.clone(), stub);
        Ok(stub)
    }

    pub fn request(&self, number: usize) -> Request {
        self.requests[number]
    }

    /// The method that a stub was called for.
    pub fn callee(&self, fiber: &Fiber) -> MethodId {
        let site = self.sites(fiber).next();
        let call = site.and_then(|Site { method, offset }| self.object.instruction(method, offset));
        call.expect("a stub is reached only by a call").operand as MethodId
    }

    /// The frame pointer of each native frame, innermost first, with the call that it waits for.
    pub fn calls(&self, fiber: &Fiber) -> impl Iterator<Item = (usize, &CallSite)> {
        fiber.frames().map_while(|(frame, address)| Some((frame, self.native.calls.get(&address)?)))
    }

    /// The instruction that made the request, then the calls that led to it.
    pub fn sites(&self, fiber: &Fiber) -> impl Iterator<Item = Site> {
        let places =
            self.calls(fiber).flat_map(|(_, call)| self.module.locations.frames(call.location));
        places.map(|place| Site { method: self.object.method_at(place.line), offset: place.line })
    }
}

/// The function through which requests go. Its frame is the start of the chain that leads to all
/// others, and it spares each request some code.
fn define_gate(native: &mut Native, fiber: &Fiber) -> Result<usize, Trap> {
    let ((ask, key), convention) = (fiber.gate(), native.helper_convention());
    native.define(helper_signature(4, convention), |builder, _| {
        let block = builder.create_block();
        builder.append_block_params_for_function_params(block);
        builder.switch_to_block(block);
        let [ask, key] = [ask, key].map(|address| builder.ins().iconst(I64, address as i64));
        let mut args = vec![key, builder.ins().get_frame_pointer(I64)];
        args.extend(builder.block_params(block));
        let signature = builder.import_signature(helper_signature(args.len(), convention));
        let call = builder.ins().call_indirect(signature, ask, &args);
        let answer = builder.inst_results(call)[0];
        builder.ins().return_(&[answer]);
    })
}
