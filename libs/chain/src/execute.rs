//! One transaction, from the world before it to the world after.

use std::convert::Infallible;

use ct_evm::{Fork, MAX_CREATION_BYTES};
use revm::context::result::{EVMError, ExecutionResult, InvalidTransaction, Output};
use revm::context::{CfgEnv, TxEnv};
use revm::precompile::{PrecompileSpecId, Precompiles};
use revm::primitives::{Address, TxKind, U256, eip7825, uint};
use revm::{Context, InspectEvm, MainBuilder, MainContext};

use crate::block::spec_id;
use crate::database::View;
use crate::fault::Cause;
use crate::literal::{shown_address, shown_amount};
use crate::observer::Observer;
use crate::receipt::{Effects, Note};
use crate::world::Account;
use crate::{Action, Block, Console, Fault, Outcome, Receipt, RunError, Transaction, Watch, World};

/// What a sender that the world does not know starts with: 10,000 ether, as on anvil.
const FIRST_BALANCE: U256 = uint!(10_000_000_000_000_000_000_000_U256);

/// Runs a transaction. Only one that succeeds gives a world back, so no other can be saved.
pub fn execute(
    world: World,
    block: &Block,
    transaction: &Transaction,
    watch: Watch,
    console: &mut Console,
) -> Result<(Receipt, Option<World>), RunError> {
    execute_guarding_immutables(world, block, transaction, watch, None, console)
}

/// Like [`execute`], but stops with [`RunError::UnsetImmutable`] if the code at the address
/// `unset_immutables` reads an immutable. This is for code that no constructor has deployed.
pub fn execute_guarding_immutables(
    mut world: World,
    block: &Block,
    transaction: &Transaction,
    watch: Watch,
    unset_immutables: Option<Address>,
    console: &mut Console,
) -> Result<(Receipt, Option<World>), RunError> {
    let notes = prepare(&mut world, block.fork, transaction)?;
    let request = request(&world, block, transaction);
    let gas_limit = request.gas_limit;
    let mut observer = Observer::new(watch, unset_immutables, &world, console);
    let finished = Context::mainnet()
        .with_db(View { world: &world, block })
        .with_cfg(rules(block))
        .with_block(block.environment(gas_limit))
        .build_mainnet_with_inspector(&mut observer)
        .inspect_tx(request)
        .map_err(|error| RunError::Invalid(refusal(error, transaction)))?;
    if let Some(error) = observer.interruption.take() {
        return Err(error);
    }

    let (gas, last_step) = (*finished.result.gas(), observer.last_step);
    let failed = |cause| Outcome::Failed(Fault { cause, last_step, error: None });
    let (outcome, logs) = match finished.result {
        ExecutionResult::Success { output: Output::Create(_, Some(address)), logs, .. } => {
            (Outcome::Created(address), logs)
        }
        ExecutionResult::Success { output, logs, .. } => {
            (Outcome::Returned(output.into_data()), logs)
        }
        ExecutionResult::Revert { output, .. } => (failed(Cause::Revert(output)), Vec::new()),
        ExecutionResult::Halt { reason, .. } => (failed(Cause::Halt(reason)), Vec::new()),
    };
    let mut receipt = Receipt {
        outcome,
        gas_used: gas.tx_gas_used(),
        gas_refunded: gas.final_refunded(),
        effects: Effects::default(),
        notes: Vec::new(),
        names: None,
    };
    observer.end_trace(&receipt, block.fork);
    if receipt.fault().is_some() {
        receipt.notes = notes.into_iter().filter_map(Note::after_failure).collect();
        return Ok((receipt, None));
    }
    receipt.effects = Effects::new(&finished.state, observer.transfers, logs);
    receipt.notes = notes;
    if block.fork >= Fork::Osaka && gas.total_gas_spent() > eip7825::TX_GAS_LIMIT_CAP {
        receipt.notes.push(Note::OverGasCap);
    }
    world.commit(finished.state);
    Ok((receipt, Some(world)))
}

/// Does to the world what no transaction could: funds a new sender, and installs code.
fn prepare(
    world: &mut World,
    fork: Fork,
    transaction: &Transaction,
) -> Result<Vec<Note>, RunError> {
    let mut notes = Vec::new();
    world.accounts.entry(transaction.sender).or_insert_with(|| {
        let balance = FIRST_BALANCE.max(transaction.value);
        notes.push(Note::Funded(transaction.sender, balance));
        Account { balance, ..Account::default() }
    });
    if let Action::Call { target, install: Some(code) } = &transaction.action {
        let precompiles = Precompiles::new(PrecompileSpecId::from_spec_id(spec_id(fork)));
        if !code.is_empty() && precompiles.contains(target) {
            return Err(RunError::Invalid(format!(
                "{} is a precompiled contract, so code there would never run",
                shown_address(*target)
            )));
        }
        if world.has_code(*target) && world.code(*target) != &code[..] {
            notes.push(Note::Replaced(*target));
        }
        world.install(*target, code.clone(), (fork >= Fork::SpuriousDragon).into());
    }
    Ok(notes)
}

/// The price of gas is zero, which keeps fees out of balances and changes no count of gas.
fn request(world: &World, block: &Block, transaction: &Transaction) -> TxEnv {
    let (kind, data) = match &transaction.action {
        Action::Call { target, .. } => (TxKind::Call(*target), transaction.payload.call_data()),
        Action::Create(code) => (TxKind::Create, transaction.payload.creation_data(code)),
    };
    TxEnv {
        caller: transaction.sender,
        nonce: world.accounts[&transaction.sender].nonce,
        kind,
        data,
        value: transaction.value,
        gas_limit: transaction.gas.unwrap_or(block.available_gas()),
        gas_price: 0,
        chain_id: Some(block.chain_id),
        ..TxEnv::default()
    }
}

/// The fork's rules, less three that only decide which transactions a node admits.
pub(crate) fn rules(block: &Block) -> CfgEnv {
    let mut rules = CfgEnv::new_with_spec(spec_id(block.fork)).with_chain_id(block.chain_id);
    rules.tx_gas_limit_cap = Some(u64::MAX);
    rules.disable_base_fee = true;
    // Lets a contract be the sender.
    rules.disable_eip3607 = true;
    rules
}

fn refusal(error: EVMError<Infallible>, transaction: &Transaction) -> String {
    use InvalidTransaction::*;
    let EVMError::Transaction(error) = error else { return error.to_string() };
    match error {
        CallGasCostMoreThanGasLimit { initial_gas: least, gas_limit }
        | GasFloorMoreThanGasLimit { gas_floor: least, gas_limit } => {
            format!("the transaction needs {least} gas before any code runs, but has {gas_limit}")
        }
        CallerGasLimitMoreThanBlock => "the transaction has more gas than its block allows".into(),
        LackOfFundForMaxFee { balance, .. } => format!(
            "the sender {} has {}, so it cannot send {}",
            shown_address(transaction.sender),
            shown_amount(*balance),
            shown_amount(transaction.value)
        ),
        CreateInitCodeSizeLimit => format!(
            "the creation code and its arguments are over the limit of {MAX_CREATION_BYTES} bytes"
        ),
        other => format!("the transaction is invalid: {other}"),
    }
}
