//! A contract as a compiler leaves it.

use std::ops::Range;

use alloy_json_abi::JsonAbi;
use ct_evm::{Instruction, Opcode, instructions};
use ct_source::text::code;

use crate::{Bytecode, Link, vyper};

pub(crate) const WORD_BYTES: usize = 32;
/// The key of the compiler's version in the CBOR that solc appends to runtime code.
const SOLC_MARK: &[u8] = b"\x64solc";

#[derive(Clone, Debug)]
pub struct Artifact {
    /// `Token`, or with its source file `src/Token.sol:Token`.
    pub name: Option<String>,
    pub abi: Option<JsonAbi>,
    pub code: Code,
    /// How many bytes of immutables the file says that the constructor appends to the runtime code.
    pub(crate) appended_bytes: usize,
}

#[derive(Clone, Debug)]
pub enum Code {
    /// Creation code or runtime code; the file does not say which.
    Unlabelled(Bytecode),
    /// What a compiler wrote. An interface has neither kind, and neither kind is ever empty.
    Compiled { creation: Option<Bytecode>, runtime: Option<Bytecode> },
    /// What an account holds on a chain.
    Deployed(Bytecode),
}

impl Artifact {
    /// Code with nothing said about it.
    pub fn bare(code: Vec<u8>) -> Self {
        Self { name: None, abi: None, code: Code::Unlabelled(code.into()), appended_bytes: 0 }
    }

    /// Puts the addresses of libraries in place of their placeholders.
    pub fn link(&mut self, links: &[Link]) {
        match &mut self.code {
            Code::Unlabelled(code) | Code::Deployed(code) => code.link(links),
            Code::Compiled { creation, runtime } => {
                for code in creation.iter_mut().chain(runtime) {
                    code.link(links);
                }
            }
        }
    }

    /// The code to list: the runtime code if it can be found, or else the code that there is.
    pub fn listed_code(&self) -> Result<&[u8], String> {
        match &self.code {
            Code::Unlabelled(code)
            | Code::Deployed(code)
            | Code::Compiled { runtime: Some(code), .. } => code.linked(),
            Code::Compiled { creation: Some(creation), .. } => {
                let creation = creation.linked()?;
                Ok(runtime_within(creation).map_or(creation, |range| &creation[range]))
            }
            Code::Compiled { .. } => Err(self.lack_of_code()),
        }
    }

    /// The code to run in order to create the contract.
    pub fn creation_code(&self) -> Result<&[u8], String> {
        match &self.code {
            Code::Unlabelled(code) | Code::Compiled { creation: Some(code), .. } => code.linked(),
            Code::Compiled { runtime: None, .. } => Err(self.lack_of_code()),
            Code::Compiled { .. } | Code::Deployed(_) => {
                Err("this is runtime code, but `--create` takes creation code".into())
            }
        }
    }

    /// Why an artifact without code can be neither listed nor run.
    pub fn lack_of_code(&self) -> String {
        let subject = self.name.as_deref().map_or("this".into(), code);
        format!(
            "{subject} has no code: it is an interface, an abstract contract or an ABI alone; \
             it can go with other code as `--abi`"
        )
    }

    /// Whether the runtime code lacks values that only the constructor can give it. solc leaves a
    /// `PUSH32` of zero for each, which it has no other use for. Vyper and Contract 2 append them to
    /// the code.
    pub fn has_immutables(&self) -> bool {
        let Code::Compiled { runtime: Some(runtime), .. } = &self.code else { return false };
        let runtime = runtime.template();
        let is_from_solc = memchr::memmem::rfind(runtime, SOLC_MARK).is_some();
        let has_blank_word = blanks(runtime).any(|blank| blank.len() == 32);
        (is_from_solc && has_blank_word) || self.bytes_after_runtime() > 0
    }

    /// How many bytes of immutables follow the runtime code once it is deployed.
    fn bytes_after_runtime(&self) -> usize {
        let trailer = match &self.code {
            Code::Unlabelled(code) | Code::Compiled { creation: Some(code), .. } => {
                vyper::Trailer::of(code.template())
            }
            _ => None,
        };
        trailer.map_or(self.appended_bytes, |trailer| trailer.immutable_bytes)
    }

    /// Whether the code of an account is what deploying this contract leaves: its runtime code,
    /// with any values for its immutables and any addresses for its libraries.
    pub fn is_deployed_as(&self, deployed: &[u8]) -> bool {
        let (creation, runtime) = match &self.code {
            Code::Unlabelled(code) => (Some(code), None),
            Code::Compiled { creation, runtime } => (creation.as_ref(), runtime.as_ref()),
            Code::Deployed(code) => return code.template() == deployed,
        };
        let creation = creation.map_or(&[][..], Bytecode::template);
        let template = match (runtime, runtime_within(creation)) {
            (Some(runtime), _) => runtime.template(),
            (None, Some(range)) => &creation[range],
            (None, None) => return false,
        };
        let Some(appended) = deployed.len().checked_sub(template.len()) else { return false };
        // The creation code of Contract 2 does not say how many `let` fields it appends.
        let has_right_size = match self.bytes_after_runtime() {
            0 if runtime.is_none() => appended.is_multiple_of(WORD_BYTES),
            declared => appended == declared,
        };
        if !has_right_size {
            return false;
        }
        let mut blanked = deployed[..template.len()].to_vec();
        for blank in blanks(template) {
            blanked[blank].fill(0);
        }
        blanked == template
    }

    /// Whether the code has the form of creation code, which runtime code may have by chance.
    pub fn holds_runtime_code(&self) -> bool {
        matches!(&self.code, Code::Unlabelled(code) if runtime_within(code.template()).is_some())
    }
}

/// Where creation code keeps the runtime code.
pub(crate) fn runtime_within(creation: &[u8]) -> Option<Range<usize>> {
    let trailer = vyper::Trailer::of(creation);
    trailer.map(|trailer| trailer.runtime).or_else(|| ct_evm::runtime_of(creation))
}

/// The operands that are left as zero, to be filled with an address or a word.
fn blanks(code: &[u8]) -> impl Iterator<Item = Range<usize>> {
    instructions(code, 0).filter_map(|Instruction { offset, opcode, immediate, .. }| {
        let is_wide = opcode == Opcode::push(20) || opcode == Opcode::push(32);
        let is_blank = is_wide && immediate.iter().all(|&byte| byte == 0);
        is_blank.then(|| offset + 1..offset + 1 + immediate.len())
    })
}
