//! Random programs and contracts in Contract 2.
//!
//! Its types, storage and ABI have little in common with the other languages, so it has a model, a
//! generator and an evaluator of its own. The judge and the routes are shared.

mod abi;
mod evaluate;
mod foresee;
mod generate;
mod print;
mod program;
mod shrink;
mod types;
mod value;

pub use self::evaluate::Run;
pub use self::generate::generate;
pub use self::program::Program;
use crate::language::Language;
use crate::model::Model;
use crate::route::{Engine, Entry, Job, Observation, Route};

/// What to generate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// A file with `fn main()`.
    Program,
    /// A contract, which is deployed and then called.
    Contract,
}

impl Model for Program {
    type Run = Run;

    fn source(&self) -> String {
        print::source(self)
    }

    fn evaluate(&self) -> Option<Vec<Run>> {
        evaluate::evaluate(self).ok()
    }

    fn is_failure(run: &Run) -> bool {
        run.fault.is_some()
    }

    fn routes(&self) -> Vec<Route> {
        match self.contract {
            Some(_) => Route::on(&[Engine::Evm]),
            None => Route::on(&[Engine::Interpreter, Engine::Jit, Engine::Tiered, Engine::Evm]),
        }
    }

    fn job(&self, routes: Vec<Route>) -> Job {
        let entry = match &self.contract {
            Some(contract) => Entry::Contract {
                arguments: contract.arguments.clone(),
                calls: contract.calls.clone(),
            },
            None => Entry::TypedMain,
        };
        let stresses_collector = self.stresses_collector;
        Job {
            language: Language::Contract,
            source: self.source(),
            entry,
            stresses_collector,
            routes,
        }
    }

    fn foresee(&self, engine: Engine, run: &Run) -> Observation {
        foresee::observation(engine, run)
    }

    fn shrink(self, is_of_interest: impl FnMut(&Self) -> bool) -> Self {
        shrink::shrink(self, is_of_interest)
    }
}
