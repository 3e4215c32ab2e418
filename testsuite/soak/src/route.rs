//! The ways from source text to a result, and the messages about them that pass between the judge
//! and its worker.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::language::Language;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Route {
    pub is_optimised: bool,
    pub engine: Engine,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Engine {
    Interpreter,
    Jit,
    Evm,
}

impl Route {
    /// The plainest comes first, and those that share a build are neighbours.
    pub fn all(language: Language) -> Vec<Self> {
        let engines: &[Engine] = match language {
            Language::Contract | Language::Little => {
                &[Engine::Interpreter, Engine::Jit, Engine::Evm]
            }
            Language::LittleBig | Language::EasyC => &[Engine::Interpreter, Engine::Jit],
            Language::Ecll | Language::Mutan => &[Engine::Evm],
        };
        let at = |is_optimised| engines.iter().map(move |&engine| Self { is_optimised, engine });
        at(false).chain(at(true)).collect()
    }
}

impl fmt::Display for Route {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let engine = match self.engine {
            Engine::Interpreter => "the interpreter",
            Engine::Jit => "the JIT",
            Engine::Evm => "the EVM",
        };
        write!(f, "-O{} on {engine}", if self.is_optimised { 2 } else { 0 })
    }
}

/// Gets one [`Reply`] for each route.
#[derive(Serialize, Deserialize)]
pub(crate) struct Job {
    pub language: Language,
    pub source: String,
    /// The arguments of each run.
    pub runs: Vec<Vec<String>>,
    pub stresses_collector: bool,
    /// Whether the code must first be run for the code that it outputs.
    pub is_creation_code: bool,
    pub routes: Vec<Route>,
}

pub(crate) type Reply = Result<Vec<Observation>, Breakdown>;

/// What a user sees of one run.
#[derive(Debug, Default, Serialize, Deserialize)]
pub(crate) struct Observation {
    pub output: String,
    pub result: Option<String>,
    pub error: Option<String>,
    pub trace: String,
    /// The slots of storage that have changed, and their values, in decimal.
    pub stored: Vec<(String, String)>,
}

/// Why there is nothing to observe.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) enum Breakdown {
    Refused(String),
    Panicked(String),
    Died(String),
    Hung,
}

/// All but the trace.
impl fmt::Display for Observation {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.output)?;
        self.stored
            .iter()
            .try_for_each(|(slot, value)| writeln!(f, "storage[{slot}] = {value}"))?;
        match (&self.error, &self.result) {
            (Some(error), _) => writeln!(f, "error: {error}"),
            (_, Some(result)) => writeln!(f, "result: {result}"),
            _ => writeln!(f, "no result"),
        }
    }
}
