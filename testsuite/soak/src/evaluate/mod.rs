//! The judge of what a program means: a walk of its tree, written from the manual alone.

mod arithmetic;
mod lvalues;
mod value;

use std::collections::BTreeMap;
use std::ptr;

use num_bigint::BigInt;

use self::lvalues::{Lvalue, NULL_NODE, Node};
pub use self::value::Fault;
pub(crate) use self::value::Value;
use self::value::{Flow, Stop};
use crate::language::Language;
use crate::program::{Binary, Block, Expression, Function, Operation, Program, Statement};
use crate::types::Type;

/// How many expressions one run may evaluate, and how deep its calls may go.
const FUEL: u32 = 20_000;
const MOST_CALLS: usize = 40;

/// Identifies a statement, for as long as its program is left alone.
pub(crate) type StatementAddress = *const Statement;

#[derive(Debug)]
pub struct Run {
    pub output: String,
    pub ending: Ending,
    /// The slots of storage that it has changed, with their new values.
    pub stored: BTreeMap<BigInt, BigInt>,
}

#[derive(Debug)]
pub enum Ending {
    Returned(Option<BigInt>),
    Failed(Fault, StatementAddress),
}

/// Why a program is no use as a test.
#[derive(Debug)]
pub enum Undecided {
    /// The manual leaves its result open, or that is too large to bother with.
    Unspecified(StatementAddress),
    OutOfFuel,
}

pub fn evaluate(program: &Program) -> Result<Vec<Run>, Undecided> {
    evaluate_watching(program, &mut |_, _| {})
}

/// Also tells `watch` of each value that an expression gives.
pub(crate) fn evaluate_watching(
    program: &Program,
    watch: &mut dyn FnMut(&Expression, &Value),
) -> Result<Vec<Run>, Undecided> {
    let mut storage = BTreeMap::new();
    let run = |args: &Vec<BigInt>| {
        let mut evaluator = Evaluator::new(program, storage.clone(), watch);
        let args = args.iter().cloned().map(Value::Int).collect();
        let ending = match evaluator.call(program.main(), args) {
            Ok(None) | Err(Stop::Exit(None)) => Ending::Returned(None),
            Ok(Some(Value::Int(int))) | Err(Stop::Exit(Some(Value::Int(int)))) => {
                Ending::Returned(Some(int))
            }
            Err(Stop::Fault(fault)) => Ending::Failed(fault, evaluator.statement),
            Err(Stop::OutOfFuel) => return Err(Undecided::OutOfFuel),
            _ => return Err(Undecided::Unspecified(evaluator.statement)),
        };
        let mut stored = evaluator.storage;
        stored.retain(|key, new| {
            matches!(ending, Ending::Returned(_))
                && new != storage.get(key).unwrap_or(&BigInt::ZERO)
        });
        storage.extend(stored.clone());
        Ok(Run { output: evaluator.output, ending, stored })
    };
    program.runs.iter().map(run).collect()
}

struct Evaluator<'p> {
    program: &'p Program,
    watch: &'p mut dyn FnMut(&Expression, &Value),
    /// Those of the current call.
    variables: Vec<Option<Value>>,
    globals: BTreeMap<usize, Value>,
    arrays: Vec<Vec<Value>>,
    nodes: Vec<Node>,
    storage: BTreeMap<BigInt, BigInt>,
    /// ECLL's memory: the variables that are its first cells, and the rest.
    first_cells: Vec<usize>,
    cells: BTreeMap<BigInt, BigInt>,
    output: String,
    statement: StatementAddress,
    fuel: u32,
    calls: usize,
}

impl<'p> Evaluator<'p> {
    fn new(
        program: &'p Program,
        storage: BTreeMap<BigInt, BigInt>,
        watch: &'p mut dyn FnMut(&Expression, &Value),
    ) -> Self {
        let (variables, globals, arrays, nodes, first_cells, cells, output) = Default::default();
        let mut evaluator = Self {
            program,
            watch,
            variables,
            globals,
            arrays,
            nodes,
            storage,
            first_cells,
            cells,
            output,
            statement: ptr::null(),
            fuel: FUEL,
            calls: 0,
        };
        if program.language == Language::Ecll {
            evaluator.first_cells = lvalues::variables_in_order(program.main());
        }
        assert_eq!(evaluator.new_node(), NULL_NODE);
        for global in &program.globals {
            let initial = evaluator.initial(global.ty);
            evaluator.globals.insert(global.id, initial);
        }
        evaluator
    }

    fn call(&mut self, function: &Function, args: Vec<Value>) -> Flow<Option<Value>> {
        if self.calls == MOST_CALLS {
            return Err(Stop::OutOfFuel);
        }
        let (callers, statement) = (std::mem::take(&mut self.variables), self.statement);
        for (param, arg) in function.params.iter().zip(args) {
            self.write(Lvalue::Variable(param.id), arg)?;
        }
        self.calls += 1;
        let may_end = function.result == Type::Void || self.program.language.is_for_chain();
        let result = match self.block(&function.body) {
            Ok(()) if may_end => None,
            Err(Stop::Return(result)) => result,
            Ok(()) | Err(Stop::Break(_) | Stop::Continue(_)) => return Err(Stop::Unspecified),
            Err(stop) => return Err(stop),
        };
        (self.variables, self.statement, self.calls) = (callers, statement, self.calls - 1);
        Ok(result)
    }

    fn block(&mut self, block: &Block) -> Flow<()> {
        let outer = self.statement;
        for statement in block {
            self.statement = statement;
            self.execute(statement)?;
        }
        self.statement = outer;
        Ok(())
    }

    fn execute(&mut self, statement: &Statement) -> Flow<()> {
        match statement {
            Statement::Declare(variable, value) => {
                self.store(Lvalue::Variable(variable.id), variable.ty, value)?;
            }
            Statement::Assign { target, value } => {
                let lvalue = self.lvalue(target)?;
                self.store(lvalue, target.stored_type(), value)?;
            }
            Statement::Append { array, value } => {
                let (array, value) = (self.value(array)?.object()?, self.value(value)?);
                self.arrays[array].push(value);
            }
            Statement::Evaluate(value) => _ = self.value(value)?,
            Statement::Print(value) => {
                let line = format!("{}\n", self.value(value)?);
                self.output += &line;
            }
            Statement::If { condition, then, otherwise } => {
                let chosen = if self.value(condition)?.is_true() { then } else { otherwise };
                self.block(chosen)?;
            }
            Statement::Switch { subject, labels, cases, default } => {
                let subject = self.value(subject)?;
                let found = labels.iter().position(|label| subject == Value::Int(label.clone()));
                self.block(found.map_or(default, |position| &cases[position]))?;
            }
            Statement::While { condition, body } => {
                while self.value(condition)?.is_true() && self.run_iteration(body)? {}
            }
            Statement::For { variable, over, body } => {
                let over = self.value(over)?;
                for iteration in 0_usize.. {
                    let next = match &over {
                        Value::Array(array) => self.arrays[*array].get(iteration).cloned(),
                        Value::Int(count) => {
                            Some(iteration.into()).filter(|it| it < count).map(Value::Int)
                        }
                        _ => return Err(Stop::Unspecified),
                    };
                    let Some(next) = next else { break };
                    self.write(Lvalue::Variable(variable.id), next)?;
                    self.burn()?;
                    self.block(body)?;
                }
            }
            Statement::Break(loops) => return Err(Stop::Break(*loops)),
            Statement::Continue(loops) => return Err(Stop::Continue(*loops)),
            Statement::Return(result) => {
                return Err(Stop::Return(result.as_ref().map(|it| self.value(it)).transpose()?));
            }
            Statement::Exit(output) => {
                return Err(Stop::Exit(output.as_ref().map(|it| self.value(it)).transpose()?));
            }
            Statement::Abort => return Err(Fault::Aborted.into()),
        }
        Ok(())
    }

    /// Whether the loop goes on.
    fn run_iteration(&mut self, body: &Block) -> Flow<bool> {
        let whole_loop = self.statement;
        let goes_on = match self.block(body) {
            Ok(()) | Err(Stop::Continue(1)) => true,
            Err(Stop::Break(1)) => false,
            Err(Stop::Continue(loops)) => return Err(Stop::Continue(loops - 1)),
            Err(Stop::Break(loops)) => return Err(Stop::Break(loops - 1)),
            Err(stop) => return Err(stop),
        };
        self.statement = whole_loop;
        Ok(goes_on)
    }

    fn store(&mut self, lvalue: Lvalue, ty: Type, value: &Expression) -> Flow<Value> {
        let narrowed = arithmetic::convert(self.value(value)?, ty)?;
        self.write(lvalue, narrowed.clone())?;
        Ok(narrowed)
    }

    fn burn(&mut self) -> Flow<()> {
        self.fuel = self.fuel.checked_sub(1).ok_or(Stop::OutOfFuel)?;
        Ok(())
    }

    fn value(&mut self, expression: &Expression) -> Flow<Value> {
        self.burn()?;
        let value = self.compute(expression)?;
        (self.watch)(expression, &value);
        Ok(value)
    }

    fn compute(&mut self, expression @ Expression { ty, .. }: &Expression) -> Flow<Value> {
        Ok(match (&expression.operation, &expression.operands[..]) {
            (Operation::Int(int), _) => Value::Int(int.clone()),
            (Operation::Real(real), _) => Value::Real(*real),
            (Operation::Text(text), _) => Value::Text(text),
            (Operation::Store(variable), [value]) => {
                self.store(Lvalue::Variable(variable.id), variable.ty, value)?
            }
            (Operation::Unary(operator), [operand]) => {
                arithmetic::unary(*operator, *ty, self.value(operand)?)?
            }
            (Operation::Binary(Binary::AndThen), [left, right]) => {
                (self.value(left)?.is_true() && self.value(right)?.is_true()).into()
            }
            (Operation::Binary(Binary::OrElse), [left, right]) => {
                (self.value(left)?.is_true() || self.value(right)?.is_true()).into()
            }
            (Operation::Binary(operator), [left, right]) => {
                let (left, right) = (self.value(left)?, self.value(right)?);
                arithmetic::binary(self.program.language, *operator, *ty, left, right)?
            }
            (Operation::Choose, [condition, then, otherwise]) => {
                let chosen = if self.value(condition)?.is_true() { then } else { otherwise };
                self.value(chosen)?
            }
            (Operation::Convert, [operand]) => arithmetic::convert(self.value(operand)?, *ty)?,
            (Operation::Call(id), args) => {
                let callee = self.program.functions.iter().find(|function| function.id == *id);
                let args = args.iter().map(|arg| self.value(arg)).collect::<Flow<_>>()?;
                self.call(callee.ok_or(Stop::Unspecified)?, args)?.unwrap_or(Value::ZERO)
            }
            (Operation::BuiltIn(function), [first, second]) => {
                let first = self.value(first)?.int()?;
                let second = self.value(second)?.int()?;
                Value::Int(arithmetic::built_in(*function, first, second))
            }
            (Operation::NewArray, [size, list @ ..]) => {
                let element = ty.element().ok_or(Stop::Unspecified)?;
                let size = self.value(size)?;
                let array = self.new_array(element, size)?;
                for (position, value) in list.iter().enumerate() {
                    let object = array.clone().object()?;
                    if position >= self.arrays[object].len() {
                        return Err(Stop::Unspecified);
                    }
                    let index = Value::Int(position.into());
                    self.store(Lvalue::Element { array: object, index }, element, value)?;
                }
                array
            }
            (Operation::Length, [array]) => {
                let array = self.value(array)?.object()?;
                Value::Int(self.arrays[array].len().into())
            }
            (Operation::Pop, [array]) => {
                let array = self.value(array)?.object()?;
                self.arrays[array].pop().ok_or(Fault::NothingToPop)?
            }
            (Operation::NewNode, _) => self.new_node(),
            (Operation::NullNode, _) => NULL_NODE,
            (Operation::Holds(member), [node]) => {
                let node = self.value(node)?.object()?;
                (self.nodes[node].current == *member).into()
            }
            _ => {
                let lvalue = self.lvalue(expression)?;
                self.read(lvalue)?
            }
        })
    }
}
