//! Cranelift, and the executable memory that it fills.

use std::mem::ManuallyDrop;

use cranelift_codegen::isa::OwnedTargetIsa;
use cranelift_codegen::settings::{self, Configurable};
use cranelift_codegen::{Context, ir as clif};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{FuncId, Module as _, ModuleError, default_libcall_names};

use super::emitter::{Addresses, Emitter, Environment};
use super::fiber::MAX_FRAME_BYTES;
use super::frames::CallSites;
use crate::Trap;

/// The most parameters of a function or a block. Cranelift panics on more than 65,535 for a block, and
/// on x86-64 where those of a function take more stack than the 16 bits of `ret` can pop.
pub(super) const MAX_PARAMETERS: usize = 4096;

pub(super) struct Native {
    pub environment: Environment,
    pub call_sites: CallSites,
    memory: ManuallyDrop<JITModule>,
    /// It holds the function that was last built.
    context: Context,
    builder_context: FunctionBuilderContext,
}

impl Native {
    /// Gives `None` if Cranelift does not support this machine.
    pub fn new(addresses: Addresses) -> Option<Self> {
        let memory = JITModule::new(JITBuilder::with_isa(host_isa()?, default_libcall_names()));
        Some(Self {
            environment: Environment::new(addresses, memory.isa().default_call_conv()),
            call_sites: CallSites::default(),
            context: memory.make_context(),
            builder_context: FunctionBuilderContext::new(),
            memory: ManuallyDrop::new(memory),
        })
    }

    /// Compiles the function that `emit` writes, and gives its address.
    pub fn define(
        &mut self,
        signature: clif::Signature,
        emit: impl FnOnce(Emitter),
    ) -> Result<usize, Trap> {
        let id = self.build(signature, emit)?;
        self.install(id)
    }

    /// The first half of [`Self::define`], which makes Cranelift's IR.
    pub fn build(
        &mut self,
        signature: clif::Signature,
        emit: impl FnOnce(Emitter),
    ) -> Result<FuncId, Trap> {
        let id = self.memory.declare_anonymous_function(&signature).map_err(refusal)?;
        self.memory.clear_context(&mut self.context);
        self.context.func.signature = signature;
        let itself = self.memory.declare_func_in_func(id, &mut self.context.func);
        let mut builder = FunctionBuilder::new(&mut self.context.func, &mut self.builder_context);
        emit(Emitter::new(&mut builder, &mut self.environment, itself));
        builder.seal_all_blocks();
        builder.finalize(self.memory.target_config());
        Ok(id)
    }

    /// The second half, which makes machine code of the function that was last built.
    pub fn install(&mut self, id: FuncId) -> Result<usize, Trap> {
        self.memory.define_function(id, &mut self.context).map_err(refusal)?;
        self.memory.finalize_definitions().map_err(refusal)?;
        let code = self.context.compiled_code().expect("it was just compiled");
        let frame_bytes = code.buffer.frame_layout().map(|it| it.frame_to_fp_offset as usize);
        // The frame of a method without calls lies beyond that of the last one to check the stack.
        if frame_bytes.is_none_or(|bytes| bytes > MAX_FRAME_BYTES / 2) {
            return Err(Trap::CannotCompile("a method needs too large a frame".into()));
        }
        let address = self.memory.get_finalized_function(id) as usize;
        self.call_sites.add(address, code);
        Ok(address)
    }

    /// The function that was last built, in Cranelift's IR.
    pub fn clif(&self) -> &clif::Function {
        &self.context.func
    }

    /// Asks for a listing of the function that was last built. Installing it makes the listing.
    pub fn request_listing(&mut self) {
        self.context.set_disasm(true);
    }

    pub fn listing(&self) -> Option<&str> {
        self.context.compiled_code()?.vcode.as_deref()
    }
}

impl Drop for Native {
    fn drop(&mut self) {
        // SAFETY: the module is not touched again. None of its code runs now or later, since nothing
        // resumes a fiber after its compiler is gone, as `Fiber::start` demands.
        unsafe { ManuallyDrop::take(&mut self.memory).free_memory() };
    }
}

/// Cranelift's back end for this machine.
fn host_isa() -> Option<OwnedTargetIsa> {
    let choices = [
        // Our own passes have done the work, and Cranelift's would move code back into loops.
        ("opt_level", "none"),
        ("preserve_frame_pointers", "true"),
        ("unwind_info", "false"),
        ("enable_verifier", if cfg!(debug_assertions) { "true" } else { "false" }),
    ];
    let mut flags = settings::builder();
    for (name, value) in choices {
        flags.set(name, value).expect("Cranelift has this setting");
    }
    let mut isa = cranelift_native::builder().ok()?;
    // Signing is on for macOS, but call sites are looked up by return addresses as the stack has them.
    if cfg!(target_arch = "aarch64") {
        isa.set("sign_return_address", "false").expect("Cranelift has this setting");
    }
    isa.finish(settings::Flags::new(flags)).ok()
}

fn refusal(error: ModuleError) -> Trap {
    Trap::CannotCompile(error.to_string())
}
