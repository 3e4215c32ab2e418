//! Runs built code on the EVM.

use std::io::sink;

use ct_chain::{
    Action, Block, Bytes, Console, Outcome, Payload, Receipt, Signature, Transaction, U256, Watch,
    World,
};
use serde_json::Value;

use super::text;
use crate::language::Language;
use crate::route::{Entry, Job, Observation};

const GAS: u64 = 300_000_000;

pub fn run(job: &Job, code: Vec<u8>) -> Result<Vec<Observation>, String> {
    let code = Bytes::from(code);
    let mut chain = Chain::default();
    match &job.entry {
        Entry::Main { runs, is_creation_code } => {
            let code = if *is_creation_code { output_of(code)? } else { code };
            let mut observations = Vec::new();
            for args in runs {
                let sent = chain.send(installed(code.clone()), payload(job.language, args)?)?;
                observations.push(sent.decoded()?);
            }
            Ok(observations)
        }
        Entry::TypedMain => {
            let main = Payload::abi(&"main()".parse()?, &[])?;
            Ok(vec![chain.send(installed(code), main)?.raw()?])
        }
        Entry::Contract { arguments, calls } => {
            let creation =
                chain.send(Action::Create(code), Payload::raw(arguments.clone().into()))?;
            let mut observations = vec![creation.raw()?];
            if let Outcome::Created(target) = creation.receipt.outcome {
                for data in calls {
                    let call = Action::Call { target, install: None };
                    observations.push(chain.send(call, Payload::raw(data.clone().into()))?.raw()?);
                }
            }
            Ok(observations)
        }
    }
}

fn installed(code: Bytes) -> Action {
    Action::Call { target: Transaction::DEFAULT_TARGET, install: Some(code) }
}

/// The code that creation code gives.
fn output_of(creation_code: Bytes) -> Result<Bytes, String> {
    let sent = Chain::default().send(installed(creation_code), Payload::default())?;
    match sent.receipt.outcome {
        Outcome::Returned(code) => Ok(code),
        _ => Err("the creation code failed".into()),
    }
}

fn payload(language: Language, args: &[String]) -> Result<Payload, String> {
    if language.is_for_chain() {
        let mut data = Vec::new();
        for arg in args {
            data.extend(arg.parse::<U256>().map_err(text)?.to_be_bytes::<32>());
        }
        return Ok(Payload::words(data.into()));
    }
    let int = format!("int{}", language.int().bits().unwrap_or_default());
    let params = vec![int.as_str(); args.len()].join(",");
    let signature: Signature = format!("main({params})({int})").parse()?;
    Payload::abi(&signature, args)
}

#[derive(Default)]
struct Chain {
    world: World,
}

/// A transaction that has been run.
struct Sent {
    receipt: Receipt,
    answer: Vec<String>,
    /// The receipt as `ctvm --json` shows it.
    json: Value,
}

impl Chain {
    fn send(&mut self, action: Action, payload: Payload) -> Result<Sent, String> {
        let sender = Transaction::DEFAULT_SENDER;
        let transaction =
            Transaction { sender, action, payload, value: U256::ZERO, gas: Some(GAS) };
        let block = Block::new(Default::default(), &[]);
        let mut output = sink();
        let mut error = sink();
        let mut console = Console::new(&mut output, &mut error, false);
        console.capture();
        let (receipt, changed) = ct_chain::execute(
            self.world.clone(),
            &block,
            &transaction,
            Watch::default(),
            &mut console,
        )
        .map_err(|error| format!("{error:?}"))?;
        if let Some(changed) = changed {
            self.world = changed;
        }
        let answer = transaction.payload.answer(&receipt.outcome)?;
        let json = serde_json::from_str(&receipt.json(&answer, &console)).map_err(text)?;
        Ok(Sent { receipt, answer, json })
    }
}

impl Sent {
    /// With the result and the error as `ctvm` words them.
    fn decoded(&self) -> Result<Observation, String> {
        let reason = self.json["error"]["reason"].as_str().unwrap_or("reverted");
        Ok(Observation {
            result: (!self.answer.is_empty()).then(|| self.answer.join(" ")),
            error: self.receipt.fault().map(|_| reason.into()),
            ..self.effects()?
        })
    }

    /// With the returned data or the revert data in hex.
    fn raw(&self) -> Result<Observation, String> {
        let mut observation = self.effects()?;
        let data = string(&self.json["output"]);
        match self.json["status"].as_str() {
            Some("success") => observation.result = (data != "0x").then_some(data),
            Some("reverted") => observation.error = Some(format!("reverted with {data}")),
            _ => observation.error = Some(string(&self.json["error"]["reason"])),
        }
        Ok(observation)
    }

    fn effects(&self) -> Result<Observation, String> {
        let decimal = |word: &Value| string(word).parse::<U256>().map(text).map_err(text);
        let mut observation =
            Observation { output: string(&self.json["stdout"]), ..Observation::default() };
        for change in items(&self.json["storage"]) {
            observation.stored.push((decimal(&change["slot"])?, decimal(&change["new"])?));
        }
        for log in items(&self.json["logs"]) {
            observation
                .logs
                .push(items(&log["topics"]).chain([&log["data"]]).map(string).collect());
        }
        Ok(observation)
    }
}

fn string(value: &Value) -> String {
    value.as_str().unwrap_or_default().into()
}

fn items(list: &Value) -> impl Iterator<Item = &Value> {
    list.as_array().into_iter().flatten()
}
