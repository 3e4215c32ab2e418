//! Cranelift, the executable memory that it fills, and what is known of each call in that.

use std::mem::ManuallyDrop;

use cranelift_codegen::Context;
use cranelift_codegen::ir as clif;
use cranelift_codegen::isa::CallConv;
use cranelift_codegen::settings::{self, Configurable};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::Module as _;
use ct_ir::Location;
use rustc_hash::FxHashMap;

use super::fiber::MAX_FRAME_BYTES;
use crate::Trap;

#[derive(Default)]
pub(super) struct CallSite {
    pub location: Location,
    /// How far below the frame pointer each live reference lies.
    pub roots: Vec<u32>,
}

pub(super) struct Native {
    memory: ManuallyDrop<JITModule>,
    context: Context,
    scratch: FunctionBuilderContext,
    /// By return address.
    pub calls: FxHashMap<usize, CallSite>,
}

impl Native {
    pub fn new() -> Option<Self> {
        let mut flags = settings::builder();
        let verifies = if cfg!(debug_assertions) { "true" } else { "false" };
        let choices = [
            // Our own passes have done the work, and Cranelift's would move code back into loops.
            ("opt_level", "none"),
            ("preserve_frame_pointers", "true"),
            ("unwind_info", "false"),
            ("enable_verifier", verifies),
        ];
        for (name, value) in choices {
            flags.set(name, value).expect("Cranelift has this setting");
        }
        let mut isa = cranelift_native::builder().ok()?;
        // It is on for macOS, but `calls` is searched for return addresses as the stack has them.
        if cfg!(target_arch = "aarch64") {
            isa.set("sign_return_address", "false").expect("Cranelift has this setting");
        }
        let isa = isa.finish(settings::Flags::new(flags)).ok()?;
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

    /// That of C functions.
    pub fn helper_convention(&self) -> CallConv {
        self.memory.isa().default_call_conv()
    }

    /// Compiles what `build` emits, and gives its address. `build` gets a way to call itself.
    pub fn define(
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
            let range =
                range.filter(|range| range.start < call.ret_addr && !range.loc.is_default());
            let location =
                range.map_or(Location::UNKNOWN, |range| Location::from_bits(range.loc.bits()));
            self.calls
                .insert(address + call.ret_addr as usize, CallSite { location, roots: Vec::new() });
        }
        for (returns_to, frame_bytes, map) in code.user_stack_maps() {
            let roots = map.entries().map(|(_, above_bottom)| frame_bytes - above_bottom);
            self.calls.entry(address + *returns_to as usize).or_default().roots = roots.collect();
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
