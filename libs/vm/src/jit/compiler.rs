//! Compiles methods on demand, and keeps what is needed to call them and to read their frames.

use std::cell::Cell;
use std::mem::ManuallyDrop;

use cranelift_codegen::Context;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self as clif, InstBuilder};
use cranelift_codegen::settings::{self, Configurable};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::Module as _;
use ct_cil::{MethodId, Object, Proof};
use ct_ir::{FunctionId, Location, Module, Signature};
use rustc_hash::FxHashMap;

use super::emitter::{Addresses, Emitter, helper_signature, native_signature, native_type};
use super::fiber::{Fiber, MAX_FRAME_BYTES};
use super::lift::{self, Strings};
use super::lower::{Surroundings, lower};
use super::request::Service;
use crate::runtime::Runtime;
use crate::trace::Site;
use crate::{Call, Trap};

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
    is_compiled: Vec<bool>,
    stubs: FxHashMap<Signature, usize>,
}

impl<'a> Compiler<'a> {
    pub fn new<'r: 'a>(runtime: &mut Runtime<'r>, proof: &'a Proof, fiber: &Fiber) -> Option<Self> {
        let (object, native) = (runtime.object, Native::new()?);
        let addresses = Addresses {
            gate: fiber.gate(),
            stack_limit: fiber.limit(),
            arrays: runtime.arrays.base() as usize,
            alarm: runtime.alarm.map(|alarm| alarm.as_ptr() as usize),
            helper_convention: native.memory.isa().default_call_conv(),
        };
        let (module, count) = (lift::declare(object, proof), object.methods().len());
        let (table, is_compiled) = (vec![Cell::new(0); count].into(), vec![false; count]);
        Some(Self {
            object,
            proof,
            module,
            addresses,
            native,
            table,
            is_compiled,
            stubs: FxHashMap::default(),
            strings: Strings::default(),
        })
    }

    /// A C function without parameters that makes the call and gives its result as a word.
    pub fn entry(&mut self, call: &Call, runtime: &mut Runtime) -> Result<*const u8, Trap> {
        let method = self.compile(call.method, runtime)?;
        let (addresses, signature) =
            (self.addresses, &self.module.functions[call.method].signature);
        let entry =
            self.native.define(helper_signature(0, addresses.helper_convention), |builder, _| {
                let mut code = Emitter::new(builder, addresses);
                let block = code.create_block();
                code.switch_to_block(block);
                let typed_args = signature.params.iter().zip(&call.args);
                let args: Vec<_> = typed_args
                    .map(|(&ty, &word)| code.ins().iconst(native_type(ty), word as i64))
                    .collect();
                let method = code.word(method as u64);
                let result = match code.call_method(&native_signature(signature), method, &args) {
                    Some(result) if native_type(signature.result) == I64 => result,
                    Some(narrow) => code.ins().uextend(I64, narrow),
                    None => code.word(0),
                };
                code.ins().return_(&[result]);
            });
        entry.map(|address| address as *const u8)
    }

    pub fn compile(&mut self, method: MethodId, runtime: &mut Runtime) -> Result<usize, Trap> {
        let id = FunctionId::new(method);
        lift::lift(runtime, self.proof, method, &mut self.module, &mut self.strings);
        ct_opt::NATIVE.iter().for_each(|pass| pass.run_on(&mut self.module, id));
        debug_assert!(ct_ir::verify_function(&self.module, id).is_ok(), "{}", self.module);

        let callees: Vec<FunctionId> = self.module.functions[id].references().collect();
        for callee in callees {
            if callee != id && self.table.get(callee.index()).is_some_and(|slot| slot.get() == 0) {
                let stub = self.stub(callee)?;
                self.table[callee.index()].set(stub);
            }
        }
        let Self { module, strings, table, is_compiled, addresses, native, .. } = self;
        let function = &module.functions[id];
        let address = native.define(native_signature(&function.signature), |builder, itself| {
            let callee = |callee: FunctionId| match &table[callee.index()] {
                _ if callee == id => Callee::Direct(itself),
                slot if is_compiled[callee.index()] => Callee::At(slot.get()),
                slot => Callee::Through(slot.as_ptr() as usize),
            };
            lower(
                function,
                builder,
                Surroundings { module, strings, addresses: *addresses, callee: &callee },
            );
        })?;
        self.table[method].set(address);
        self.is_compiled[method] = true;
        Ok(address)
    }

    /// Code that has a method compiled and then jumps to it. One serves all methods of a signature,
    /// since the place that it was called from tells which is meant.
    fn stub(&mut self, callee: FunctionId) -> Result<usize, Trap> {
        let (addresses, signature) = (self.addresses, &self.module.functions[callee].signature);
        if let Some(&stub) = self.stubs.get(signature) {
            return Ok(stub);
        }
        let stub = self.native.define(native_signature(signature), |builder, _| {
            let mut code = Emitter::new(builder, addresses);
            let block = code.create_block();
            code.append_block_params_for_function_params(block);
            code.switch_to_block(block);
            let (args, method) =
                (code.block_params(block).to_vec(), code.request(Service::Compile, &[]));
            let signature = code.signature(&native_signature(signature));
            code.ins().return_call_indirect(signature, method, &args);
        })?;
        self.stubs.insert(signature.clone(), stub);
        Ok(stub)
    }

    /// The method that the call before `return_address` is meant for.
    pub fn callee_at(&self, return_address: usize) -> MethodId {
        let site = self.sites(Location::UNKNOWN, [return_address].into_iter()).next();
        let call = site.and_then(|Site { method, offset }| self.object.instruction(method, offset));
        call.expect("a stub is reached only by a call").operand as MethodId
    }

    /// The instruction at `location`, then the calls that led to it.
    pub fn sites(
        &self,
        location: Location,
        return_addresses: impl Iterator<Item = usize>,
    ) -> impl Iterator<Item = Site> {
        let calls = return_addresses.map_while(|address| self.native.calls.get(&address).copied());
        let places = [location]
            .into_iter()
            .chain(calls)
            .flat_map(|location| self.module.locations.frames(location));
        places.map(|place| Site { method: self.object.method_at(place.line), offset: place.line })
    }
}

/// Cranelift, and the executable memory that it fills.
struct Native {
    memory: ManuallyDrop<JITModule>,
    context: Context,
    scratch: FunctionBuilderContext,
    /// The location of each call in a method, by its return address.
    calls: FxHashMap<usize, Location>,
}

impl Native {
    fn new() -> Option<Self> {
        let mut flags = settings::builder();
        let verifies = if cfg!(debug_assertions) { "true" } else { "false" };
        let choices = [
            ("opt_level", "speed"),
            ("preserve_frame_pointers", "true"),
            ("unwind_info", "false"),
            ("enable_verifier", verifies),
        ];
        for (name, value) in choices {
            flags.set(name, value).expect("Cranelift has this setting");
        }
        let isa = cranelift_native::builder().ok()?.finish(settings::Flags::new(flags)).ok()?;
        let memory =
            JITModule::new(JITBuilder::with_isa(isa, cranelift_module::default_libcall_names()));
        let (context, scratch) = (memory.make_context(), FunctionBuilderContext::new());
        Some(Self {
            memory: ManuallyDrop::new(memory),
            context,
            scratch,
            calls: FxHashMap::default(),
        })
    }

    /// Compiles what `build` emits, and gives its address. `build` gets a way to call itself.
    fn define(
        &mut self,
        signature: clif::Signature,
        build: impl FnOnce(&mut FunctionBuilder, clif::FuncRef),
    ) -> Result<usize, Trap> {
        let failure = |error: cranelift_module::ModuleError| Trap::CannotCompile(error.to_string());
        let id = self.memory.declare_anonymous_function(&signature).map_err(failure)?;
        self.memory.clear_context(&mut self.context);
        self.context.func.signature = signature;
        let itself = self.memory.declare_func_in_func(id, &mut self.context.func);
        let mut builder = FunctionBuilder::new(&mut self.context.func, &mut self.scratch);
        build(&mut builder, itself);
        builder.seal_all_blocks();
        builder.finalize(self.memory.target_config());
        self.memory.define_function(id, &mut self.context).map_err(failure)?;
        self.memory.finalize_definitions().map_err(failure)?;

        let address = self.memory.get_finalized_function(id) as usize;
        let code = &self.context.compiled_code().expect("it was just compiled").buffer;
        if code
            .frame_layout()
            .is_none_or(|frame| frame.frame_to_fp_offset as usize > MAX_FRAME_BYTES / 2)
        {
            return Err(Trap::CannotCompile("a method needs too large a frame".into()));
        }
        let ranges = code.get_srclocs_sorted();
        for call in code.call_sites() {
            let range = ranges.get(ranges.partition_point(|range| range.end < call.ret_addr));
            if let Some(range) =
                range.filter(|range| range.start < call.ret_addr && !range.loc.is_default())
            {
                self.calls.insert(
                    address + call.ret_addr as usize,
                    Location::from_bits(range.loc.bits()),
                );
            }
        }
        Ok(address)
    }
}

impl Drop for Native {
    fn drop(&mut self) {
        // SAFETY: the module is not touched again, and nothing resumes a fiber after its compiler
        // is gone, as `Fiber::start` demands.
        unsafe { ManuallyDrop::take(&mut self.memory).free_memory() };
    }
}
