//! Works out what a program must do, by walking its model.

mod expression;
mod getter;
mod operations;
mod place;
mod statement;
mod storage;

use std::collections::BTreeMap;
use std::{mem, ptr};

use num_bigint::BigInt;

pub use self::getter::getter_parameters;
use self::place::Place;
use self::statement::Flow;
use self::storage::Storage;
use super::abi;
use super::program::{Contract, Expression, Function, Name, Program, Role, Statement};
use super::types::Type;
use super::value::Value;

/// How many steps a program may take, where handling a word of a value is a step too.
const FUEL: usize = 40_000;
/// The most words that one value may have.
const HEAVIEST_VALUE: usize = 300;
const DEEPEST_CALL: usize = 12;

/// What one run of `main`, or one transaction, does.
#[derive(Clone, Debug, Default)]
pub struct Run {
    pub output: Vec<u8>,
    pub logs: Vec<Log>,
    /// The slots that have changed.
    pub stored: BTreeMap<BigInt, BigInt>,
    pub returned: Vec<u8>,
    pub fault: Option<Fault>,
    /// Where the fault arose, unless that was before any code ran.
    pub(super) site: Option<Site>,
}

#[derive(Clone, Debug)]
pub struct Log {
    pub topics: Vec<Vec<u8>>,
    pub data: Vec<u8>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Fault {
    NoReason,
    Malformed,
    Assertion,
    Overflow,
    ZeroDivisor,
    NoSuchItem,
    NothingToPop,
    OutOfRange,
    Message(Vec<u8>),
    /// A declared error, encoded.
    Error(Vec<u8>),
}

/// A node of the model, known by its address. It is good until the model changes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Site {
    Expression(*const Expression),
    Statement(*const Statement),
}

/// The program is of no use as a test.
#[derive(Clone, Copy, Debug)]
pub enum Undecided {
    /// Because of this node, which makes a huge value or a constant that fails.
    At(Site),
    /// It runs too long, uses a `ref` whose element is gone, or has been broken by shrinking.
    Whole,
}

/// Why evaluation has stopped.
enum Stop {
    Failed(Fault, Option<Site>),
    Undecided(Undecided),
}

const UNDECIDED: Stop = Stop::Undecided(Undecided::Whole);

impl From<Fault> for Stop {
    fn from(fault: Fault) -> Self {
        Self::Failed(fault, None)
    }
}

impl Stop {
    /// Notes the site of a fault, unless one further in has been noted.
    fn at(self, site: Site) -> Self {
        match self {
            Self::Failed(fault, None) => Self::Failed(fault, Some(site)),
            _ => self,
        }
    }
}

struct Evaluator<'a> {
    program: &'a Program,
    /// Constants and fields.
    globals: BTreeMap<Name, Value>,
    frame: Frame,
    run: Run,
    fuel: usize,
}

#[derive(Default)]
struct Frame {
    locals: BTreeMap<Name, Value>,
    references: BTreeMap<Name, Place>,
    depth: usize,
}

/// A program has one run. A contract has its creation, and if that succeeds, one for each call.
pub fn evaluate(program: &Program) -> Result<Vec<Run>, Undecided> {
    let mut evaluator = Evaluator {
        program,
        globals: BTreeMap::new(),
        frame: Frame::default(),
        run: Run::default(),
        fuel: FUEL,
    };
    for (constant, value) in &program.constants {
        let site = Site::Expression(ptr::from_ref(value));
        let value = evaluator.value(value).map_err(|_| Undecided::At(site))?;
        evaluator.globals.insert(constant.name, value);
    }
    match &program.contract {
        Some(contract) => evaluator.deploy_and_call(contract),
        None => Ok(vec![evaluator.transact(|evaluator| evaluator.start(Role::Main, &[]))?]),
    }
}

impl Evaluator<'_> {
    fn deploy_and_call(&mut self, contract: &Contract) -> Result<Vec<Run>, Undecided> {
        for field in &contract.fields {
            self.globals.insert(field.variable.name, Value::zero(&field.variable.ty));
        }
        let creation =
            self.transact(|evaluator| evaluator.start(Role::Constructor, &contract.arguments))?;
        let mut runs = vec![creation];
        if runs[0].fault.is_none() {
            for data in &contract.calls {
                runs.push(self.transact(|evaluator| evaluator.dispatch(contract, data))?);
            }
        }
        Ok(runs)
    }

    /// Runs `action`, which gives the returned data. A fault undoes all but what it has printed.
    fn transact(
        &mut self,
        action: impl FnOnce(&mut Self) -> Result<Vec<u8>, Stop>,
    ) -> Result<Run, Undecided> {
        let globals_before = self.globals.clone();
        let outcome = action(self);
        let run = mem::take(&mut self.run);
        match outcome {
            Ok(returned) => {
                let storage_before = self.storage(&globals_before);
                let stored = self.storage(&self.globals).changes_since(&storage_before);
                Ok(Run { returned, stored, ..run })
            }
            Err(Stop::Failed(fault, site)) => {
                self.globals = globals_before;
                Ok(Run { output: run.output, fault: Some(fault), site, ..Run::default() })
            }
            Err(Stop::Undecided(why)) => Err(why),
        }
    }

    fn storage(&self, globals: &BTreeMap<Name, Value>) -> Storage {
        let mut types: Vec<Type> = Vec::new();
        let mut values = Vec::new();
        for field in self.program.contract.iter().flat_map(|contract| &contract.fields) {
            if !field.is_let {
                types.push(field.variable.ty.clone());
                values.push(globals[&field.variable.name].clone());
            }
        }
        Storage::of_fields(&types, &values)
    }

    /// Runs `main` or the constructor.
    fn start(&mut self, role: Role, arguments: &[u8]) -> Result<Vec<u8>, Stop> {
        let function = self.program.functions.iter().find(|function| function.role == role);
        self.call_encoded(function.ok_or(UNDECIDED)?, arguments)
    }

    fn dispatch(&mut self, contract: &Contract, data: &[u8]) -> Result<Vec<u8>, Stop> {
        let (selector, arguments) = data.split_at_checked(4).ok_or(Fault::Malformed)?;
        for function in &self.program.functions {
            if function.role == Role::Public
                && abi::selector(function.name, &function.parameter_types()) == selector
            {
                return self.call_encoded(function, arguments);
            }
        }
        for field in contract.fields.iter().filter(|field| field.is_public) {
            let variable = &field.variable;
            if abi::selector(variable.name, &getter_parameters(&variable.ty)) == selector {
                return Ok(getter::call(&variable.ty, &self.globals[&variable.name], arguments)?);
            }
        }
        Err(Fault::NoReason.into())
    }

    fn call_encoded(&mut self, function: &Function, data: &[u8]) -> Result<Vec<u8>, Stop> {
        let arguments = abi::decode(&function.parameter_types(), data).ok_or(Fault::Malformed)?;
        let result = self.call(function, arguments)?;
        Ok(abi::encode(function.result.results(), result.results(&function.result)))
    }

    fn call(&mut self, function: &Function, arguments: Vec<Value>) -> Result<Value, Stop> {
        if self.frame.depth == DEEPEST_CALL {
            return Err(UNDECIDED);
        }
        let mut frame = Frame { depth: self.frame.depth + 1, ..Frame::default() };
        for (parameter, argument) in function.parameters.iter().zip(arguments) {
            frame.locals.insert(parameter.name, argument);
        }
        let caller = mem::replace(&mut self.frame, frame);
        let flow = self.block(&function.body);
        self.frame = caller;
        match flow? {
            Flow::Return(value) => Ok(value),
            Flow::Next if function.result.results().is_empty() => Ok(Value::zero(&function.result)),
            _ => Err(UNDECIDED),
        }
    }

    /// Pays for handling a value, which the node at `site` has made.
    fn spend_on(&mut self, value: &Value, site: Site) -> Result<(), Stop> {
        let weight = value.weight();
        if weight > HEAVIEST_VALUE {
            return Err(Stop::Undecided(Undecided::At(site)));
        }
        self.fuel = self.fuel.checked_sub(weight).ok_or(UNDECIDED)?;
        Ok(())
    }
}
