//! Why a transaction failed, in words.

use std::fmt;

use ct_evm::{MAX_CODE_BYTES, MAX_CREATION_BYTES, MAX_STACK_DEPTH, Opcode, selector};
use ct_source::text::{Quoted, count, printable};
use revm::context::result::{HaltReason, OutOfGasError};
use revm::primitives::{Bytes, U256, hex};

use crate::abi::{Decoded, decode_string};

/// The codes of Solidity's `Panic(uint256)`.
const PANICS: [(u8, &str); 10] = [
    (0x00, "generic panic"),
    (0x01, "assertion failed"),
    (0x11, "arithmetic overflow"),
    (0x12, "division by zero"),
    (0x21, "no such enum value"),
    (0x22, "corrupt byte array in storage"),
    (0x31, "pop from an empty array"),
    (0x32, "index out of bounds"),
    (0x41, "out of memory"),
    (0x51, "call of an unset function"),
];

#[derive(Clone, Debug)]
pub struct Fault {
    pub(crate) cause: Cause,
    /// `None` if no instruction ran.
    pub(crate) last_step: Option<Step>,
    /// The data of a revert, if an ABI has the error.
    pub(crate) error: Option<Decoded>,
}

#[derive(Clone, Debug)]
pub(crate) enum Cause {
    Revert(Bytes),
    Halt(HaltReason),
}

/// An instruction that was about to run.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Step {
    pub pc: usize,
    pub opcode: Opcode,
    pub stack_height: usize,
    /// The top of the stack, or zero.
    pub top: U256,
}

impl Fault {
    pub(crate) fn status(&self) -> &'static str {
        match self.cause {
            Cause::Revert(_) => "reverted",
            Cause::Halt(_) => "halted",
        }
    }

    /// The text of an `Error(string)`, as it is.
    pub(crate) fn message(&self) -> Option<String> {
        let Cause::Revert(data) = &self.cause else { return None };
        let text = decode_string(data.strip_prefix(&selector("Error(string)"))?)?;
        Some(String::from_utf8_lossy(&text).into())
    }

    /// Safe to show on a terminal. A revert without data has none.
    pub(crate) fn reason(&self) -> Option<String> {
        match &self.cause {
            _ if let Some(message) = self.message() => Some(Quoted(&message).to_string()),
            _ if let Some(error) = &self.error => Some(error.to_string()),
            Cause::Revert(data) => (!data.is_empty()).then(|| revert_reason(data)),
            Cause::Halt(reason) => Some(halt_reason(reason, self.last_step)),
        }
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.status())?;
        if let Some(Step { pc, .. }) = self.last_step {
            write!(f, " at pc {pc} ({pc:#x})")?;
        }
        self.reason().map_or(Ok(()), |reason| write!(f, ": {reason}"))
    }
}

fn revert_reason(data: &[u8]) -> String {
    if let Some(Ok(word)) = data.strip_prefix(&selector("Panic(uint256)")).map(<[u8; 32]>::try_from)
    {
        let code = U256::from_be_bytes(word);
        match PANICS.iter().find(|(known, _)| code == U256::from(*known)) {
            Some((code, meaning)) => format!("{meaning} (panic {code:#04x})"),
            None => format!("panic {code:#x}"),
        }
    } else if let Some((selector, rest)) = data.split_first_chunk::<4>()
        && let (words, []) = rest.as_chunks::<32>()
    {
        let mut reason = format!("custom error {}", hex::encode_prefixed(selector));
        for word in words {
            reason += &format!(" {}", hex::encode_prefixed(word));
        }
        reason
    } else {
        format!("data {}", hex::encode_prefixed(data))
    }
}

fn halt_reason(reason: &HaltReason, last_step: Option<Step>) -> String {
    use HaltReason::*;
    let instruction = last_step.and_then(|last_step| last_step.opcode.info());
    match (reason, last_step, instruction) {
        (OutOfGas(OutOfGasError::MemoryLimit), ..) => "out of memory".into(),
        (OutOfGas(_), _, Some(info)) => format!("out of gas in {}", info.name),
        (OutOfGas(_), ..) => "out of gas".into(),
        (InvalidJump, Some(last_step), _) => {
            format!("bad jump: no JUMPDEST at {:#x}", last_step.top)
        }
        (StackUnderflow, _, Some(info)) => {
            format!("stack underflow: {} takes {}", info.name, count(info.pops, "value"))
        }
        // revm reports a DUP that reaches too far as an overflow.
        (StackOverflow, Some(last_step), Some(info)) if last_step.stack_height < info.pops => {
            halt_reason(&StackUnderflow, Some(last_step))
        }
        (StackOverflow, ..) => format!("stack overflow: more than {MAX_STACK_DEPTH} values"),
        (InvalidFEOpcode, ..) => "the INVALID instruction".into(),
        (OpcodeNotFound | NotActivated, _, Some(info)) => {
            format!("{} needs the fork {} or a later one", info.name, info.since)
        }
        (OpcodeNotFound | NotActivated, Some(last_step), None) => {
            format!("{:#04x} is no instruction", last_step.opcode.0)
        }
        (OutOfOffset, ..) => "a read past the end of the return data".into(),
        (CreateCollision, ..) => "the new contract's address is in use".into(),
        (CreateContractSizeLimit, ..) => {
            format!("the new code is over the limit of {MAX_CODE_BYTES} bytes")
        }
        (CreateInitCodeSizeLimit, ..) => {
            format!("the creation code is over the limit of {MAX_CREATION_BYTES} bytes")
        }
        (CreateContractStartingWithEF, ..) => "new code may not start with 0xef".into(),
        (other, ..) => printable(&other.to_string()).into(),
    }
}
