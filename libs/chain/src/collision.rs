//! EIP-7610: no contract is created at an address that has storage. revm looks only at the code and
//! the nonce, since its database cannot say whether there is any storage.

use revm::context::{ContextTr, JournalTr};
use revm::context_interface::journaled_state::account::JournaledAccountTr;
use revm::interpreter::{CreateInputs, CreateOutcome, Gas, InstructionResult, InterpreterResult};
use revm::primitives::Bytes;
use revm::primitives::constants::CALL_STACK_LIMIT;

use crate::World;

/// Fails a creation as revm fails any other collision: the creator's nonce goes up, the address
/// becomes warm, and the gas is lost. Gives `None` to leave the creation to revm, which includes
/// those that fail before they come to the address.
pub(crate) fn with_storage(
    world: &World,
    context: &mut impl ContextTr,
    inputs: &CreateInputs,
) -> Option<CreateOutcome> {
    let journal = context.journal_mut();
    if journal.depth() as u64 > CALL_STACK_LIMIT {
        return None;
    }
    let mut creator = journal.load_account_mut(inputs.caller()).ok()?;
    let address = inputs.created_address(creator.nonce());
    let can_pay = *creator.balance() >= inputs.value();
    if !(world.has_storage(address) && can_pay && creator.bump_nonce()) {
        return None;
    }
    drop(creator);
    journal.load_account(address).ok()?;
    let gas = Gas::new(inputs.gas_limit());
    let result = InterpreterResult::new(InstructionResult::CreateCollision, Bytes::new(), gas);
    Some(CreateOutcome::new(result, None))
}
