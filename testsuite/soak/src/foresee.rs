//! How a run of the shared model must look on each engine.

use crate::evaluate::{Ending, Fault, Run};
use crate::language::Language;
use crate::route::{Engine, Observation};

pub fn observation(language: Language, engine: Engine, run: &Run) -> Observation {
    let (result, error) = match &run.ending {
        Ending::Returned(result) => (result.as_ref().map(ToString::to_string), None),
        Ending::Failed(fault, _) if engine == Engine::Evm => {
            (None, Some(revert(language, fault).into()))
        }
        Ending::Failed(fault, _) => (None, Some(message(language, fault))),
    };
    let stored = run.stored.iter().map(|(slot, value)| (slot.to_string(), value.to_string()));
    Observation {
        output: run.output.clone(),
        result,
        error,
        stored: stored.collect(),
        ..Observation::default()
    }
}

fn message(language: Language, fault: &Fault) -> String {
    let is_easy_c = language == Language::EasyC;
    match fault {
        Fault::Aborted if is_easy_c => "assertion failed".into(),
        Fault::Aborted => "the program aborted".into(),
        Fault::DivisionByZero => "division by zero".into(),
        Fault::NegativeExponent(int) => format!("the exponent {int} is negative"),
        Fault::NegativeSize(int) => format!("the array size {int} is negative"),
        Fault::TooLarge(int) => format!("the integer {int} is too large to be an index or a size"),
        Fault::OutOfBounds { index, length } if is_easy_c => {
            format!("index {index} is out of bounds for an Array of size {length}")
        }
        Fault::OutOfBounds { index, length } => {
            let plural = if *length == 1 { "" } else { "s" };
            format!("index {index} is out of bounds for an array of {length} element{plural}")
        }
        Fault::StringAsInteger => "a string was used where an integer is needed".into(),
        Fault::NothingToPop => "cannot pop from an empty Array".into(),
        Fault::NotCurrent(member) => format!("`{member}` is not the current member of this `Node`"),
    }
}

fn revert(language: Language, fault: &Fault) -> &'static str {
    match fault {
        Fault::Aborted if language == Language::Mutan => "reverted",
        Fault::NegativeExponent(_) => "arithmetic overflow (panic 0x11)",
        Fault::DivisionByZero => "division by zero (panic 0x12)",
        Fault::OutOfBounds { .. } => "index out of bounds (panic 0x32)",
        Fault::NegativeSize(_) => "out of memory (panic 0x41)",
        _ => "assertion failed (panic 0x01)",
    }
}
