//! The reader of artifacts. What it says is safe to show, and so is a call by the ABI that it reads.

use std::io::sink;

use ct_artifact::{Artifact, JsonAbi, Object, Refusal};
use ct_chain::{Action, Block, Bytes, Callee, Console, Payload, Transaction, U256, Watch, World};
use ct_source::{Diagnostics, Sources, Style};

use crate::objects::assert_is_plain;

const GAS: u64 = 200_000;
const MOST_CALLS: usize = 8;

/// The length of the input decides whether a contract is named.
pub fn any(input: &[u8]) -> bool {
    let contract = input.len().is_multiple_of(2).then_some("Coin");
    let mut sources = Sources::default();
    match Object::read(&mut sources, None, input.to_vec(), None, contract) {
        Ok(Object::Evm(artifact)) => return can_be_used(&artifact),
        Ok(Object::Cil(_)) => {}
        Err(Refusal::Whole(reason)) => assert_is_plain(&reason),
        Err(Refusal::At(error)) => {
            let mut diagnostics = Diagnostics::default();
            diagnostics.push(*error);
            assert_is_plain(&diagnostics.render(&sources, Style::human(false)));
        }
    }
    false
}

fn can_be_used(artifact: &Artifact) -> bool {
    artifact.has_immutables();
    let code = match artifact.listed_code() {
        Ok(code) => code,
        Err(reason) => {
            assert_is_plain(&reason);
            return false;
        }
    };
    artifact.is_deployed_as(code);
    ct_chain::role_of(code, &[]);
    if let Some(abi) = &artifact.abi {
        for function in abi.functions().take(MOST_CALLS) {
            let arguments = vec!["0x1".to_string(); function.inputs.len()];
            match call(code, abi, &function.name, &arguments) {
                Ok(shown) | Err(shown) => assert_is_plain(&shown),
            }
        }
    }
    true
}

/// All that `ctvm` would show of a call.
fn call(code: &[u8], abi: &JsonAbi, name: &str, arguments: &[String]) -> Result<String, String> {
    let signature = name.parse::<Callee>()?.resolve(Some(abi), arguments)?;
    let install = Some(Bytes::copy_from_slice(code));
    let transaction = Transaction {
        sender: Transaction::DEFAULT_SENDER,
        action: Action::Call { target: Transaction::DEFAULT_TARGET, install },
        payload: Payload::abi(&signature, arguments)?,
        value: U256::ZERO,
        gas: Some(GAS),
    };
    let block = Block::new(Default::default(), &[]);
    let mut output = sink();
    let mut error = sink();
    let mut console = Console::new(&mut output, &mut error, false);
    let (mut receipt, _) =
        ct_chain::execute(World::default(), &block, &transaction, Watch::default(), &mut console)
            .map_err(|error| format!("{error:?}"))?;
    receipt.name_by(abi, &transaction.payload);
    let answer = transaction.payload.answer(&receipt.outcome)?;
    let mut lines = receipt.lines();
    lines.push(receipt.json(&answer, &console));
    lines.extend(receipt.fault().map(ToString::to_string));
    lines.extend(answer);
    Ok(lines.join("\n"))
}
