//! Machine code for the kernels that [`ct_opt::vectorise`] makes of loops.
//!
//! Cranelift's vectors have only 128 bits, which are two of Little's integers. So a kernel is a small
//! function of its own, which is assembled here for AVX2 or AVX-512, and which native code calls. On a
//! processor with neither, loops stay as they are.

mod encoding;
mod generate;
#[cfg(test)]
mod tests;

use ct_opt::vectorise::Kernel;
use memmap2::{Mmap, MmapMut};

use self::encoding::Extension;

/// The kernels of a run, by their numbers.
#[derive(Default)]
pub(super) struct Kernels(Vec<CompiledKernel>);

/// Its code is a C function of two words: the address of its operands, and the number of bytes of each
/// stream to work on. The operands are a word each: the address of each stream's first element, and then
/// the scalars. The function gives the result of the reduction, if there is one.
pub(super) struct CompiledKernel {
    pub kernel: Kernel,
    code: Mmap,
}

impl Kernels {
    /// Gives the kernel's number, or `None` if this processor cannot run it.
    pub fn compile(&mut self, kernel: Kernel) -> Option<u32> {
        let best = *Extension::available().last()?;
        self.0.push(CompiledKernel::new(kernel, best)?);
        Some(self.0.len() as u32 - 1)
    }

    pub fn get(&self, number: usize) -> &CompiledKernel {
        &self.0[number]
    }
}

impl CompiledKernel {
    fn new(kernel: Kernel, extension: Extension) -> Option<Self> {
        let bytes = generate::generate(&kernel, extension)?;
        let mut memory = MmapMut::map_anon(bytes.len()).ok()?;
        memory.copy_from_slice(&bytes);
        Some(Self { kernel, code: memory.make_exec().ok()? })
    }

    pub fn address(&self) -> usize {
        self.code.as_ptr() as usize
    }
}
