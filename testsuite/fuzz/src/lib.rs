//! What must hold for any input at all. `make fuzz` searches for an input that breaks it, and
//! `make test` tries the seeds and a few mutants of them.

mod artifacts;
mod mutate;
mod objects;
mod running;
mod seeds;
mod text;

use ct_driver::{LANGUAGES, Language};

pub use crate::mutate::mutate_cil;

#[derive(Clone, Copy, Debug)]
pub enum Target {
    /// One of the five languages, or IR text.
    Source(&'static Language),
    /// What follows `version 2;`, so that no mutation can turn it into the first version of Contract.
    Contract2,
    CilAssembly,
    EvmAssembly,
    /// An object file of either target.
    Object,
    /// The output of a compiler for the EVM.
    Artifact,
    State,
    /// CIL assembly under [`mutate_cil`], which is run if the verifier accepts it.
    Run,
}

impl Target {
    pub fn all() -> impl Iterator<Item = Self> {
        let others = [
            Self::Contract2,
            Self::CilAssembly,
            Self::EvmAssembly,
            Self::Object,
            Self::Artifact,
            Self::State,
            Self::Run,
        ];
        LANGUAGES.iter().map(Self::Source).chain(others)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Source(language) => language.name,
            Self::Contract2 => "contract-2",
            Self::CilAssembly => "cil-assembly",
            Self::EvmAssembly => "evm-assembly",
            Self::Object => "object",
            Self::Artifact => "artifact",
            Self::State => "state",
            Self::Run => "run",
        }
    }

    /// Says whether the input was accepted, and panics if it shows a fault.
    pub fn check(self, input: &[u8]) -> bool {
        match self {
            Self::Source(language) => text::source(language, input),
            Self::Contract2 => text::contract_2(input),
            Self::CilAssembly => text::cil(input).is_ok_and(|code| objects::cil(&code)),
            Self::EvmAssembly => text::evm(input).is_ok(),
            Self::Object => objects::any(input),
            Self::Artifact => artifacts::any(input),
            Self::State => text::state(input),
            Self::Run => text::cil(input).is_ok_and(|code| running::on_all_engines(&code)),
        }
    }
}
