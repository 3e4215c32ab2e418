//! Everything that can be read and written: variables, objects, storage and ECLL's cells.

use num_bigint::BigInt;

use super::{Evaluator, Fault, Flow, Stop, Value, arithmetic};
use crate::language::Language;
use crate::program::{Block, Expression, Function, Operation, Statement};
use crate::types::{FIELDS, Field, Type, WORD};

const MOST_ELEMENTS: i64 = 300;

pub(super) const NULL_NODE: Value = Value::Node(0);

/// With its operands evaluated, but not yet checked.
pub(super) enum Lvalue {
    Variable(usize),
    Global(usize),
    Element {
        array: usize,
        index: Value,
    },
    Field {
        node: usize,
        field: &'static Field,
    },
    Storage(BigInt),
    /// A cell of ECLL's memory that is no variable.
    Cell(BigInt),
}

pub(super) struct Node {
    fields: Vec<Value>,
    pub current: &'static Field,
}

impl Evaluator<'_> {
    pub(super) fn lvalue(&mut self, lvalue: &Expression) -> Flow<Lvalue> {
        Ok(match (&lvalue.operation, &lvalue.operands[..]) {
            (Operation::Variable(variable), _) => Lvalue::Variable(variable.id),
            (Operation::Global(global), _) => Lvalue::Global(global.id),
            (Operation::Storage, [key]) => Lvalue::Storage(self.value(key)?.int()?),
            (Operation::Field(field), [node]) => {
                Lvalue::Field { node: self.value(node)?.object()?, field }
            }
            (Operation::Element, [base, index]) if self.program.language == Language::Ecll => {
                let cell = arithmetic::address(self.value(base)?.int()?, self.value(index)?.int()?);
                let variable = usize::try_from(&cell).ok().and_then(|at| self.first_cells.get(at));
                variable.map_or(Lvalue::Cell(cell), |&id| Lvalue::Variable(id))
            }
            (Operation::Element, [array, index]) => {
                let array = self.value(array)?.object()?;
                let index = self.value(index)?;
                // Mutan checks the index of a target before it evaluates the value to store.
                if self.program.language == Language::Mutan {
                    self.element(array, index.clone())?;
                }
                Lvalue::Element { array, index }
            }
            _ => return Err(Stop::Unspecified),
        })
    }

    pub(super) fn read(&mut self, lvalue: Lvalue) -> Flow<Value> {
        let word = |found: Option<&BigInt>| Value::Int(found.cloned().unwrap_or_default());
        Ok(match lvalue {
            Lvalue::Variable(id) => match self.variables.get(id) {
                Some(Some(value)) => value.clone(),
                _ if self.program.language == Language::Ecll => Value::ZERO,
                _ => return Err(Stop::Unspecified),
            },
            Lvalue::Global(id) => self.globals.get(&id).ok_or(Stop::Unspecified)?.clone(),
            Lvalue::Element { array, index } => self.element(array, index)?.clone(),
            Lvalue::Field { node, field } => {
                if field.is_member && self.nodes[node].current != field {
                    return Err(Fault::NotCurrent(field.name).into());
                }
                self.field(node, field).clone()
            }
            Lvalue::Storage(key) => word(self.storage.get(&key)),
            Lvalue::Cell(cell) => word(self.cells.get(&cell)),
        })
    }

    pub(super) fn write(&mut self, lvalue: Lvalue, value: Value) -> Flow<()> {
        match lvalue {
            Lvalue::Variable(id) => {
                self.variables.resize(self.variables.len().max(id + 1), None);
                self.variables[id] = Some(value);
            }
            Lvalue::Global(id) => _ = self.globals.insert(id, value),
            Lvalue::Element { array, index } => *self.element(array, index)? = value,
            Lvalue::Field { node, field } => {
                if field.is_member {
                    self.nodes[node].current = field;
                }
                *self.field(node, field) = value;
            }
            Lvalue::Storage(key) => _ = self.storage.insert(key, value.int()?),
            Lvalue::Cell(cell) => _ = self.cells.insert(cell, value.int()?),
        }
        Ok(())
    }

    fn element(&mut self, array: usize, index: Value) -> Flow<&mut Value> {
        let index = match index.machine_int() {
            // Mutan's error does not name the index.
            Err(_) if self.program.language == Language::Mutan => i64::MAX,
            index => index?,
        };
        let length = self.arrays[array].len();
        let found = usize::try_from(index).ok().and_then(|at| self.arrays[array].get_mut(at));
        found.ok_or(Fault::OutOfBounds { index, length }.into())
    }

    fn field(&mut self, node: usize, field: &Field) -> &mut Value {
        let position = FIELDS.iter().position(|it| it == field).expect("there are no others");
        &mut self.nodes[node].fields[position]
    }

    pub(super) fn new_array(&mut self, element: Type, size: Value) -> Flow<Value> {
        if self.program.language == Language::Ecll {
            let newest = self.cells.entry(WORD.wrap((-1).into())).or_default();
            *newest = arithmetic::address(newest.clone(), BigInt::from(1) << 160);
            return Ok(Value::Int(newest.clone()));
        }
        match size.machine_int()? {
            size @ ..0 => Err(Fault::NegativeSize(size.into()).into()),
            size @ 0..=MOST_ELEMENTS => Ok(self.array_of(element, size as usize)),
            _ => Err(Stop::Unspecified),
        }
    }

    fn array_of(&mut self, element: Type, size: usize) -> Value {
        let elements = vec![self.initial(element); size];
        self.arrays.push(elements);
        Value::Array(self.arrays.len() - 1)
    }

    pub(super) fn new_node(&mut self) -> Value {
        let fields = FIELDS.iter().map(|field| self.initial(field.ty)).collect();
        let current = FIELDS.iter().find(|field| field.is_member).expect("there is a variant");
        self.nodes.push(Node { fields, current });
        Value::Node(self.nodes.len() - 1)
    }

    /// What a new field, element or global holds.
    pub(super) fn initial(&mut self, ty: Type) -> Value {
        match ty {
            Type::Float | Type::Double => Value::Real(0.0),
            Type::Array(element) => self.array_of(*element, 0),
            Type::Node => NULL_NODE,
            _ => Value::ZERO,
        }
    }
}

/// The variables in the order of their first appearance, which is that of their cells in ECLL.
pub(super) fn variables_in_order(function: &Function) -> Vec<usize> {
    fn in_expression(expression: &Expression, found: &mut Vec<usize>) {
        if let Operation::Variable(variable) = expression.operation {
            note(variable.id, found);
        }
        expression.operands.iter().for_each(|operand| in_expression(operand, found));
    }
    fn in_block(block: &Block, found: &mut Vec<usize>) {
        for statement in block {
            if let Statement::Declare(variable, _) = statement {
                note(variable.id, found);
            }
            let (expressions, blocks) = statement.parts();
            expressions.into_iter().for_each(|expression| in_expression(expression, found));
            blocks.into_iter().for_each(|block| in_block(block, found));
        }
    }
    fn note(id: usize, found: &mut Vec<usize>) {
        found.extend((!found.contains(&id)).then_some(id));
    }
    let mut found = function.params.iter().map(|param| param.id).collect();
    in_block(&function.body, &mut found);
    found
}
