//! The one reader of object files. It tells CIL from EVM code, and gives the latter as an
//! [`Artifact`], whichever tool wrote it. It also writes the artifacts of `ctas`.
//! `spec/artifacts.md` is the manual.

mod artifact;
mod bytecode;
mod detect;
mod options;
mod read;
mod vyper;
mod write;

use ct_source::Diagnostic;

pub use alloy_json_abi::JsonAbi;

pub use crate::artifact::{Artifact, Code};
pub use crate::bytecode::{Bytecode, Link};
pub use crate::detect::{Object, names_artifact};
pub use crate::options::ObjectOptions;
pub use crate::write::artifact_json;

/// Why a file cannot be read.
#[derive(Debug)]
pub enum Refusal {
    /// Words to follow the name of the file.
    Whole(String),
    /// An error at a place in its text.
    At(Box<Diagnostic>),
}

impl From<String> for Refusal {
    fn from(reason: String) -> Self {
        Self::Whole(reason)
    }
}

impl From<&str> for Refusal {
    fn from(reason: &str) -> Self {
        Self::Whole(reason.into())
    }
}

impl From<Diagnostic> for Refusal {
    fn from(error: Diagnostic) -> Self {
        Self::At(error.into())
    }
}
