//! Compares what each route does with what the evaluator says.

use std::path::PathBuf;
use std::time::Duration;
use std::{fmt, mem};

use crate::model::Model;
use crate::route::{Breakdown, Engine, Route};
use crate::worker::Worker;

/// A route takes milliseconds. Only a hang outlasts the first of these, however busy the machine.
const PATIENCE: Duration = Duration::from_secs(120);
const PATIENCE_WHILE_SHRINKING: Duration = Duration::from_secs(2);

pub struct Judge {
    /// What to run with `--serve`.
    executable: PathBuf,
    worker: Option<Worker>,
}

type Verdict<P> = Result<(), Box<Failure<P>>>;

pub struct Failure<P> {
    pub program: P,
    pub route: Route,
    symptom: Symptom,
}

enum Symptom {
    Wrong {
        expected: String,
        found: String,
    },
    /// The stack trace is not that of the first route.
    OtherTrace {
        expected: String,
        found: String,
    },
    Broke(Breakdown),
}

impl Judge {
    pub fn new(executable: impl Into<PathBuf>) -> Self {
        Self { executable: executable.into(), worker: None }
    }

    /// `expected` is what the evaluator gives for the program.
    pub fn check<P: Model>(&mut self, program: &P, expected: &[P::Run]) -> Verdict<P> {
        self.check_on(program.routes(), program, expected, PATIENCE)
    }

    /// Checks only one of the routes, which take turns as `turn` counts.
    pub fn check_one_route<P: Model>(
        &mut self,
        turn: u64,
        program: &P,
        expected: &[P::Run],
    ) -> Verdict<P> {
        let routes = program.routes();
        let route = routes[(turn % routes.len() as u64) as usize];
        self.check_on(vec![route], program, expected, PATIENCE)
    }

    /// A small program that fails in the same way.
    pub fn shrink<P: Model>(&mut self, mut failure: Box<Failure<P>>) -> Box<Failure<P>> {
        let mut routes = vec![failure.route];
        if let Symptom::OtherTrace { .. } = failure.symptom {
            routes.insert(0, failure.program.routes()[0]);
        }
        failure.program.clone().shrink(|candidate| {
            let Some(expected) = candidate.evaluate() else { return false };
            match self.check_on(routes.clone(), candidate, &expected, PATIENCE_WHILE_SHRINKING) {
                Err(smaller) if smaller.symptom.is_like(&failure.symptom) => {
                    failure = smaller;
                    true
                }
                _ => false,
            }
        });
        failure
    }

    fn check_on<P: Model>(
        &mut self,
        routes: Vec<Route>,
        program: &P,
        expected: &[P::Run],
        patience: Duration,
    ) -> Verdict<P> {
        let job = program.job(routes);
        // After a failure it is not put back: it may be damaged, and it may owe replies.
        let mut worker = self.worker.take().unwrap_or_else(|| Worker::start(&self.executable));
        worker.assign(&job);
        let mut first_trace = None;
        for &route in &job.routes {
            let fail = |symptom| Box::new(Failure { program: program.clone(), route, symptom });
            let seen = worker.reply(patience).map_err(|why| fail(Symptom::Broke(why)))?;
            let foreseen =
                expected.iter().map(|run| program.foresee(route.engine, run).to_string());
            let expected: String = foreseen.collect();
            let found: String = seen.iter().map(ToString::to_string).collect();
            if expected != found {
                return Err(fail(Symptom::Wrong { expected, found }));
            }
            if route.engine != Engine::Evm {
                let found = String::from_iter(seen.into_iter().map(|run| run.trace));
                let expected = first_trace.get_or_insert_with(|| found.clone()).clone();
                if expected != found {
                    return Err(fail(Symptom::OtherTrace { expected, found }));
                }
            }
        }
        self.worker = Some(worker);
        Ok(())
    }
}

impl Symptom {
    /// Shrinking can make a program invalid, so a refusal has to keep its reason.
    fn is_like(&self, other: &Self) -> bool {
        let reason = |text: &str| {
            let line = text.lines().find(|line| line.starts_with("error")).or(text.lines().next());
            line.map(|line| line.replace(|it: char| it.is_ascii_digit(), ""))
        };
        match (self, other) {
            (Self::Broke(Breakdown::Refused(a)), Self::Broke(Breakdown::Refused(b)))
            | (Self::Broke(Breakdown::Panicked(a)), Self::Broke(Breakdown::Panicked(b))) => {
                reason(a) == reason(b)
            }
            (Self::Broke(a), Self::Broke(b)) => mem::discriminant(a) == mem::discriminant(b),
            _ => mem::discriminant(self) == mem::discriminant(other),
        }
    }
}

impl<P: Model> fmt::Display for Failure<P> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let route = self.route;
        let job = self.program.job(vec![route]);
        let tier_up = match (route.engine, job.tier_up_seed()) {
            (Engine::Tiered, Some(seed)) => format!(" with --tier-up {seed}"),
            (Engine::Tiered, None) => " with --tier-up always".into(),
            _ => String::new(),
        };
        let source = job.source;
        let stress = if job.stresses_collector { " with --gc-stress" } else { "" };
        write!(
            f,
            "--- a program of {} lines\n{source}--- at {route}{tier_up}{stress}",
            source.lines().count()
        )?;
        match &self.symptom {
            Symptom::Wrong { expected, found } => {
                write!(f, ", gives\n{found}--- instead of\n{expected}")
            }
            Symptom::OtherTrace { expected, found } => {
                writeln!(f, ", has the trace{found}\n--- instead of{expected}")
            }
            Symptom::Broke(Breakdown::Refused(why)) => writeln!(f, ", is refused\n{why}"),
            Symptom::Broke(Breakdown::Panicked(why)) => writeln!(f, ", has {why}"),
            Symptom::Broke(Breakdown::Died(how)) => writeln!(f, ", ends the process ({how})"),
            Symptom::Broke(Breakdown::Hung) => writeln!(f, ", does not end"),
        }
    }
}
