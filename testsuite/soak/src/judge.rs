//! Compares what each route does with what the evaluator says.

use std::path::PathBuf;
use std::time::Duration;
use std::{fmt, mem};

use crate::evaluate::{Ending, Fault, Run, evaluate};
use crate::language::Language;
use crate::print::source;
use crate::program::Program;
use crate::route::{Breakdown, Engine, Job, Observation, Route};
use crate::shrink::shrink;
use crate::worker::Worker;

/// A route takes milliseconds. Only a hang outlasts the first of these, however busy the machine.
const PATIENCE: Duration = Duration::from_secs(120);
const PATIENCE_WHILE_SHRINKING: Duration = Duration::from_secs(2);

pub struct Judge {
    /// What to run with `--serve`.
    executable: PathBuf,
    worker: Option<Worker>,
}

pub struct Failure {
    pub program: Program,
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

    /// `expected` is what [`evaluate`] gives for the program.
    pub fn check(&mut self, program: &Program, expected: &[Run]) -> Result<(), Box<Failure>> {
        self.check_on(Route::all(program.language), program, expected, PATIENCE)
    }

    /// Checks only one of the routes, which take turns as `turn` counts.
    pub fn check_one_route(
        &mut self,
        turn: u64,
        program: &Program,
        expected: &[Run],
    ) -> Result<(), Box<Failure>> {
        let routes = Route::all(program.language);
        self.check_on(
            vec![routes[(turn % routes.len() as u64) as usize]],
            program,
            expected,
            PATIENCE,
        )
    }

    /// A small program that fails in the same way.
    pub fn shrink(&mut self, mut failure: Box<Failure>) -> Box<Failure> {
        let mut routes = vec![failure.route];
        if let Symptom::OtherTrace { .. } = failure.symptom {
            routes.insert(0, Route::all(failure.program.language)[0]);
        }
        shrink(failure.program.clone(), |candidate| {
            let Ok(expected) = evaluate(candidate) else { return false };
            let found =
                self.check_on(routes.clone(), candidate, &expected, PATIENCE_WHILE_SHRINKING);
            let alike = found.err().filter(|found| found.symptom.is_like(&failure.symptom));
            alike.map(|smaller| failure = smaller).is_some()
        });
        failure
    }

    fn check_on(
        &mut self,
        routes: Vec<Route>,
        program: &Program,
        expected: &[Run],
        patience: Duration,
    ) -> Result<(), Box<Failure>> {
        let Program { language, stresses_collector, .. } = *program;
        let runs = program.runs.iter().map(|args| match language {
            // They are part of the source.
            Language::EasyC => Vec::new(),
            _ => args.iter().map(ToString::to_string).collect(),
        });
        let (source, runs) = (source(program), runs.collect());
        let is_creation_code = program.is_creation_code();
        let job = Job { language, source, runs, stresses_collector, is_creation_code, routes };
        // After a failure it is not put back: it may be damaged, and it may owe replies.
        let mut worker = self.worker.take().unwrap_or_else(|| Worker::start(&self.executable));
        worker.assign(&job);
        let mut first_trace = None;
        for &route in &job.routes {
            let fail = |symptom| Box::new(Failure { program: program.clone(), route, symptom });
            let seen = worker.reply(patience).map_err(|why| fail(Symptom::Broke(why)))?;
            let foreseen =
                expected.iter().map(|run| foresee(language, route.engine, run).to_string());
            let (expected, found) =
                (foreseen.collect(), seen.iter().map(ToString::to_string).collect());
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

fn foresee(language: Language, engine: Engine, run: &Run) -> Observation {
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
        trace: String::new(),
        stored: stored.collect(),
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

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let (source, route) = (source(&self.program), self.route);
        let stress = if self.program.stresses_collector { " with --gc-stress" } else { "" };
        write!(
            f,
            "--- a program of {} lines\n{source}--- at {route}{stress}",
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
