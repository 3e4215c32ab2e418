//! Tells creation code from runtime code by trying it in an empty world.
//!
//! A contract starts by loading its call data, which a constructor has none of. A constructor
//! returns a later part of its own code. Running finds this however the offsets are computed.

use ct_evm::{Fork, Opcode};
use revm::context::TxEnv;
use revm::inspector::Inspector;
use revm::interpreter::interpreter_types::Jumps;
use revm::interpreter::{InstructionResult, Interpreter};
use revm::primitives::{Bytes, TxKind};
use revm::{Context, InspectEvm, MainBuilder, MainContext};

use crate::database::View;
use crate::execute::rules;
use crate::{Block, Transaction, World};

/// More than a real chain gives a constructor.
const GAS: u64 = 30_000_000;
/// Enough for a dispatcher to look at: a selector and a word.
const CALL_DATA: [u8; 36] = [0; 36];
/// How much of the output must be found in the code. Immutables may be filled in after it.
const MATCHED_BYTES: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Runtime,
    Creation,
    /// Creation code that returns the very code that is deployed.
    CreationOfDeployed,
    /// It failed before it showed either, as a constructor does that lacks its arguments.
    Unknown,
}

/// `deployed` is code that `code` may have created, or else empty.
pub fn role_of(code: &[u8], deployed: &[u8]) -> Role {
    let copies_itself = ct_evm::instructions(code, 0).any(|it| it.opcode == Opcode::CODECOPY);
    if !copies_itself && deployed.is_empty() {
        return Role::Runtime;
    }
    let mut world = World::default();
    world.install(Transaction::DEFAULT_TARGET, Bytes::copy_from_slice(code), 1);
    let block = Block::new(Fork::default(), &[]);
    let request = TxEnv {
        caller: Transaction::DEFAULT_SENDER,
        kind: TxKind::Call(Transaction::DEFAULT_TARGET),
        data: CALL_DATA.into(),
        gas_limit: GAS,
        ..TxEnv::default()
    };
    let mut witness = Evidence::default();
    let finished = Context::mainnet()
        .with_db(View { world: &world, block: &block })
        .with_cfg(rules(&block))
        .with_block(block.environment(GAS))
        .build_mainnet_with_inspector(&mut witness)
        .inspect_tx(request);
    match finished.map(|finished| finished.result) {
        _ if witness.has_loaded_call_data => Role::Runtime,
        Ok(result) if result.is_success() => {
            let output = result.into_output().unwrap_or_default();
            if !deployed.is_empty() && output[..] == *deployed {
                Role::CreationOfDeployed
            } else if witness.has_copied_code && is_program_from(&output, code) {
                Role::Creation
            } else {
                Role::Runtime
            }
        }
        _ => Role::Unknown,
    }
}

/// A contract may return a number or a string from its code too. A number starts with zeros, which
/// are `STOP`, and a string is printable.
fn is_program_from(output: &[u8], code: &[u8]) -> bool {
    let Some(&first) = output.first() else { return false };
    let can_start = Opcode(first).info().is_some_and(|info| info.pops == 0);
    let is_text = output.iter().all(|byte| byte.is_ascii_graphic() || b" \n\0".contains(byte));
    let start = &output[..output.len().min(MATCHED_BYTES)];
    let is_from_code = code[1..].windows(start.len()).any(|window| window == start);
    Opcode(first) != Opcode::STOP && can_start && !is_text && is_from_code && output != code
}

#[derive(Default)]
struct Evidence {
    has_loaded_call_data: bool,
    has_copied_code: bool,
}

impl<Context> Inspector<Context> for Evidence {
    fn step(&mut self, interpreter: &mut Interpreter, _: &mut Context) {
        // A constructor may call a contract that it has made.
        if interpreter.input.depth > 0 {
            return;
        }
        match Opcode(interpreter.bytecode.opcode()) {
            Opcode::CALLDATALOAD => {
                self.has_loaded_call_data = true;
                interpreter.halt(InstructionResult::Stop);
            }
            Opcode::CODECOPY => self.has_copied_code = true,
            _ => {}
        }
    }
}
