//! What the judge needs of a generated program, whatever its language.

use crate::evaluate::{Ending, Run, evaluate};
use crate::language::Language;
use crate::program::Program;
use crate::route::{Engine, Entry, Job, Observation, Route};
use crate::{foresee, print, shrink};

pub trait Model: Clone {
    /// What the evaluator says of one run or transaction.
    type Run;

    fn source(&self) -> String;

    /// `None` if the evaluator cannot say what the program does.
    fn evaluate(&self) -> Option<Vec<Self::Run>>;

    /// Whether a run ends in an error.
    fn is_failure(run: &Self::Run) -> bool;

    fn routes(&self) -> Vec<Route>;

    /// What the worker must do to take the program along these routes.
    fn job(&self, routes: Vec<Route>) -> Job;

    /// What the worker must then observe of a run.
    fn foresee(&self, engine: Engine, run: &Self::Run) -> Observation;

    /// A smaller program that is still of interest.
    fn shrink(self, is_of_interest: impl FnMut(&Self) -> bool) -> Self;
}

impl Model for Program {
    type Run = Run;

    fn source(&self) -> String {
        print::source(self)
    }

    fn evaluate(&self) -> Option<Vec<Run>> {
        evaluate(self).ok()
    }

    fn is_failure(run: &Run) -> bool {
        matches!(run.ending, Ending::Failed(..))
    }

    fn routes(&self) -> Vec<Route> {
        Route::all(self.language)
    }

    fn job(&self, routes: Vec<Route>) -> Job {
        let Program { language, stresses_collector, .. } = *self;
        let runs = self.runs.iter().map(|args| match language {
            // They are part of the source.
            Language::EasyC => Vec::new(),
            _ => args.iter().map(ToString::to_string).collect(),
        });
        let entry = Entry::Main { runs: runs.collect(), is_creation_code: self.is_creation_code() };
        Job { language, source: self.source(), entry, stresses_collector, routes }
    }

    fn foresee(&self, engine: Engine, run: &Run) -> Observation {
        foresee::observation(self.language, engine, run)
    }

    fn shrink(self, is_of_interest: impl FnMut(&Self) -> bool) -> Self {
        shrink::shrink(self, is_of_interest)
    }
}
