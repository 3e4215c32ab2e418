//! Places: the variables, members and elements that can be written.

use super::operations::index_below;
use super::{Evaluator, Stop, UNDECIDED};
use crate::contract_2::program::{Expression, Name, Operation};
use crate::contract_2::types::Type;
use crate::contract_2::value::Value;

/// A place whose indexes and keys have been evaluated.
#[derive(Clone)]
pub struct Place {
    root: Name,
    steps: Vec<Step>,
    /// How many of the steps have been checked. If one fails later, its element has been removed.
    checked_steps: usize,
}

#[derive(Clone)]
struct Step {
    /// The position of a member, an index or a key.
    key: Value,
    part_type: Type,
}

impl Evaluator<'_> {
    /// Evaluates the indexes of a place, and checks none of them yet.
    pub(super) fn locate(&mut self, written: &Expression) -> Result<Place, Stop> {
        if let Operation::Variable(name) = written.operation {
            let variable = Place { root: name, steps: Vec::new(), checked_steps: 0 };
            return Ok(self.frame.references.get(&name).cloned().unwrap_or(variable));
        }
        let mut place = self.locate(written.operands.first().ok_or(UNDECIDED)?)?;
        let key = match written.operation {
            Operation::Member(position) => Value::from_number(position),
            Operation::Index => self.value(&written.operands[1])?,
            _ => return Err(UNDECIDED),
        };
        place.steps.push(Step { key, part_type: written.ty.clone() });
        Ok(place)
    }

    /// Makes a `ref`, whose indexes are checked once, here.
    pub(super) fn refer(&mut self, name: Name, written: &Expression) -> Result<(), Stop> {
        let mut place = self.locate(written)?;
        self.resolve(&place)?;
        place.checked_steps = place.steps.len();
        self.frame.references.insert(name, place);
        Ok(())
    }

    pub(super) fn resolve(&mut self, place: &Place) -> Result<&mut Value, Stop> {
        let local = self.frame.locals.get_mut(&place.root);
        let mut value = local.or(self.globals.get_mut(&place.root)).ok_or(UNDECIDED)?;
        for (position, step) in place.steps.iter().enumerate() {
            if matches!(value, Value::Dict(_)) {
                let entry = value.entries_mut().entry(step.key.clone());
                value = entry.or_insert_with(|| Value::zero(&step.part_type));
                continue;
            }
            value = match index_below(value.length(), &step.key) {
                Ok(index) => &mut value.list_mut()[index],
                Err(_) if position < place.checked_steps => return Err(UNDECIDED),
                Err(fault) => return Err(fault.into()),
            };
        }
        Ok(value)
    }
}

/// Zeroes a value, but for any `Dict` in it.
pub fn delete(ty: &Type, value: &mut Value) {
    match ty {
        Type::Dict(..) => {}
        Type::Struct(_, members) => {
            for (member, part) in members.iter().zip(value.list_mut()) {
                delete(member, part);
            }
        }
        Type::FixedArray(element, _) => {
            for part in value.list_mut() {
                delete(element, part);
            }
        }
        _ => *value = Value::zero(ty),
    }
}
