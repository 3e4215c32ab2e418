//! The targets, and the passes that each gets.

use ct_opt::{Pass, pipelines};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    Cil,
    Evm,
}

impl Target {
    /// As `--target` takes it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Cil => "cil",
            Self::Evm => "evm",
        }
    }
}

/// The passes of `-O2`, or else of `-O0`.
pub fn passes(target: Target, is_optimised: bool) -> &'static [Pass] {
    if !is_optimised {
        return pipelines::UNOPTIMISED;
    }
    match target {
        Target::Cil => pipelines::CIL,
        Target::Evm => pipelines::EVM,
    }
}

/// The passes of `-Os`. Those of `-O2` keep CIL small already, since the JIT does the rest.
pub fn passes_for_size(target: Target) -> &'static [Pass] {
    match target {
        Target::Cil => pipelines::CIL,
        Target::Evm => pipelines::EVM_SMALL,
    }
}
