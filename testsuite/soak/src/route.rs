//! The ways from source text to a result, and the messages about them that pass between the judge
//! and its worker.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::language::Language;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Route {
    pub level: Level,
    pub engine: Engine,
}

/// `-O0`, `-O2` and `-Os`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Level {
    Unoptimised,
    Fast,
    Small,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Engine {
    Interpreter,
    Jit,
    /// `auto`, forced to compile at points that are drawn from the source of the program.
    Tiered,
    Evm,
}

impl Route {
    pub fn all(language: Language) -> Vec<Self> {
        let engines: &[Engine] = match language {
            Language::Contract | Language::Little => {
                &[Engine::Interpreter, Engine::Jit, Engine::Tiered, Engine::Evm]
            }
            Language::LittleBig | Language::EasyC => {
                &[Engine::Interpreter, Engine::Jit, Engine::Tiered]
            }
            Language::Ecll | Language::Mutan => &[Engine::Evm],
        };
        Self::on(engines)
    }

    /// Each engine at `-O0` and `-O2`, and the EVM at `-Os` too, since only there does it differ. The
    /// plainest comes first, and those that share a build are neighbours.
    pub(crate) fn on(engines: &[Engine]) -> Vec<Self> {
        let mut routes = Vec::new();
        for level in [Level::Unoptimised, Level::Fast] {
            for &engine in engines {
                routes.push(Self { level, engine });
            }
        }
        if engines.contains(&Engine::Evm) {
            routes.push(Self { level: Level::Small, engine: Engine::Evm });
        }
        routes
    }
}

impl fmt::Display for Route {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let engine = match self.engine {
            Engine::Interpreter => "the interpreter",
            Engine::Jit => "the JIT",
            Engine::Tiered => "`auto`",
            Engine::Evm => "the EVM",
        };
        let flag = match self.level {
            Level::Unoptimised => "-O0",
            Level::Fast => "-O2",
            Level::Small => "-Os",
        };
        write!(f, "{flag} on {engine}")
    }
}

/// Gets one [`Reply`] for each route.
#[derive(Serialize, Deserialize)]
pub struct Job {
    pub language: Language,
    pub source: String,
    pub entry: Entry,
    pub stresses_collector: bool,
    pub routes: Vec<Route>,
}

impl Job {
    /// The operand of `--tier-up` for [`Engine::Tiered`], where `None` stands for `always`. That is
    /// for one program in eight, since it compiles the most.
    pub fn tier_up_seed(&self) -> Option<u64> {
        let seed = self.source.bytes().map(u64::from).sum::<u64>();
        if seed.is_multiple_of(8) { None } else { Some(seed) }
    }
}

/// How the built code is run.
#[derive(Serialize, Deserialize)]
pub enum Entry {
    Main {
        /// The arguments of each run.
        runs: Vec<Vec<String>>,
        /// Whether the code must first be run for the code that it outputs.
        is_creation_code: bool,
    },
    /// The `main` of Contract 2, which has no arguments and no result.
    TypedMain,
    /// A contract is created with these encoded arguments, and then called with each piece of data.
    Contract { arguments: Vec<u8>, calls: Vec<Vec<u8>> },
}

pub(crate) type Reply = Result<Vec<Observation>, Breakdown>;

/// In Contract 2, the VM names the index and the length for only some kinds of access. So every
/// such error is observed as this.
pub(crate) const OUT_OF_BOUNDS: &str = "index out of bounds";

/// What a user sees of one run.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Observation {
    pub output: String,
    pub result: Option<String>,
    pub error: Option<String>,
    pub trace: String,
    /// The slots of storage that have changed, and their values, in decimal.
    pub stored: Vec<(String, String)>,
    /// The topics of each log and then its data, in hex.
    pub logs: Vec<Vec<String>>,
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
        for (slot, value) in &self.stored {
            writeln!(f, "storage[{slot}] = {value}")?;
        }
        for log in &self.logs {
            writeln!(f, "log: {}", log.join(" "))?;
        }
        match (&self.error, &self.result) {
            (Some(error), _) => writeln!(f, "error: {error}"),
            (_, Some(result)) => writeln!(f, "result: {result}"),
            _ => writeln!(f, "no result"),
        }
    }
}
