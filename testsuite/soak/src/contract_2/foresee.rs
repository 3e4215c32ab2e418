//! How a run that the evaluator has worked out must look on each engine.

use super::abi;
use super::evaluate::{Fault, Log, Run};
use super::types::{Type, U256};
use super::value::Value;
use crate::route::{Engine, OUT_OF_BOUNDS, Observation};

pub fn observation(engine: Engine, run: &Run) -> Observation {
    let describe = |fault| match engine {
        Engine::Evm => format!("reverted with {}", prefixed_hex(&revert_data(fault))),
        Engine::Interpreter | Engine::Jit | Engine::Tiered => message(fault),
    };
    let stored = run.stored.iter().map(|(slot, value)| (slot.to_string(), value.to_string()));
    Observation {
        output: String::from_utf8_lossy(&run.output).into(),
        result: (!run.returned.is_empty()).then(|| prefixed_hex(&run.returned)),
        error: run.fault.as_ref().map(describe),
        trace: String::new(),
        stored: stored.collect(),
        logs: run.logs.iter().map(log_words).collect(),
    }
}

fn prefixed_hex(bytes: &[u8]) -> String {
    format!("0x{}", hex::encode(bytes))
}

fn log_words(log: &Log) -> Vec<String> {
    log.topics.iter().chain([&log.data]).map(|bytes| prefixed_hex(bytes)).collect()
}

fn revert_data(fault: &Fault) -> Vec<u8> {
    let code = match fault {
        Fault::NoReason | Fault::Malformed => return Vec::new(),
        Fault::Error(data) => return data.clone(),
        Fault::Message(text) => {
            return abi::encode_call("Error", &[Type::String], &[Value::from_bytes(&text[..])]);
        }
        Fault::Assertion => 0x01,
        Fault::Overflow => 0x11,
        Fault::ZeroDivisor => 0x12,
        Fault::NoSuchItem => 0x21,
        Fault::NothingToPop => 0x31,
        Fault::OutOfRange => 0x32,
    };
    abi::encode_call("Panic", &[U256], &[Value::from_number(code)])
}

fn message(fault: &Fault) -> String {
    let message = match fault {
        Fault::Message(text) => return String::from_utf8_lossy(text).into(),
        Fault::Error(_) => unreachable!("only a contract throws a declared error"),
        Fault::NoReason => "the program threw, and gave no reason",
        Fault::Malformed => "the ABI encoding is malformed",
        Fault::Assertion => "assertion failed",
        Fault::Overflow => "arithmetic overflow",
        Fault::ZeroDivisor => "division by zero",
        Fault::NoSuchItem => "no such enum value",
        Fault::NothingToPop => "pop from an empty array",
        Fault::OutOfRange => OUT_OF_BOUNDS,
    };
    message.into()
}
