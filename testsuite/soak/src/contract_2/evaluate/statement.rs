//! Statements.

use std::ptr;

use super::operations::{binary, show};
use super::place::delete;
use super::{Evaluator, Fault, Log, Site, Stop};
use crate::contract_2::abi;
use crate::contract_2::program::{Expression, Name, Reason, Statement, types_of};
use crate::contract_2::types::Type;
use crate::contract_2::value::Value;

/// Where a statement goes when it ends.
pub enum Flow {
    Next,
    Break,
    Continue,
    Return(Value),
}

impl Evaluator<'_> {
    pub(super) fn block(&mut self, block: &[Statement]) -> Result<Flow, Stop> {
        for statement in block {
            let site = Site::Statement(ptr::from_ref(statement));
            match self.control(statement).map_err(|stop| stop.at(site))? {
                Flow::Next => {}
                flow => return Ok(flow),
            }
        }
        Ok(Flow::Next)
    }

    /// Handles the statements that have a say in what runs next.
    fn control(&mut self, statement: &Statement) -> Result<Flow, Stop> {
        match statement {
            Statement::Reference { name, place, body } => {
                self.refer(*name, place)?;
                self.block(body)
            }
            Statement::If { test, then, otherwise } => {
                let is_true = self.value(test)?.is_true();
                self.block(if is_true { then } else { otherwise })
            }
            Statement::Switch { subject, cases, otherwise } => {
                let subject = self.value(subject)?;
                let case = cases.iter().find(|(labels, _)| labels.contains(subject.number()));
                self.block(case.map_or(otherwise, |(_, body)| body))
            }
            Statement::While { test, body } => {
                self.repeat(body, |evaluator| Ok(evaluator.value(test)?.is_true()))
            }
            Statement::ForRange { counter, from, to, body } => {
                let mut next = self.value(from)?.number().clone();
                let end = self.value(to)?;
                self.repeat(body, |evaluator| {
                    evaluator.frame.locals.insert(*counter, Value::Number(next.clone()));
                    next += 1;
                    Ok(next <= *end.number())
                })
            }
            Statement::ForEach { element, array, body } => {
                let array = self.value(array)?;
                let mut elements = array.list().iter();
                self.repeat(body, |evaluator| {
                    let Some(next) = elements.next() else { return Ok(false) };
                    evaluator.frame.locals.insert(*element, next.clone());
                    Ok(true)
                })
            }
            Statement::Break => Ok(Flow::Break),
            Statement::Continue => Ok(Flow::Continue),
            Statement::Return(value) => Ok(Flow::Return(self.value(value)?)),
            _ => self.perform(statement).map(|()| Flow::Next),
        }
    }

    /// `advance` prepares an iteration, and says whether there is one.
    fn repeat(
        &mut self,
        body: &[Statement],
        mut advance: impl FnMut(&mut Self) -> Result<bool, Stop>,
    ) -> Result<Flow, Stop> {
        while advance(self)? {
            self.fuel = self.fuel.checked_sub(1).ok_or(super::UNDECIDED)?;
            match self.block(body)? {
                Flow::Next | Flow::Continue => {}
                Flow::Break => break,
                returning => return Ok(returning),
            }
        }
        Ok(Flow::Next)
    }

    fn perform(&mut self, statement: &Statement) -> Result<(), Stop> {
        match statement {
            Statement::Declare { variables, value, .. } => {
                let results = self.value(value)?;
                for (variable, result) in variables.iter().zip(results.results(&value.ty)) {
                    self.frame.locals.insert(variable.name, result.clone());
                }
            }
            Statement::Assign { places, value } => self.assign(places, value)?,
            Statement::Update { place, operator, value } => {
                let target = self.locate(place)?;
                let right = self.value(value)?;
                let result = binary(*operator, &place.ty, self.resolve(&target)?, &right)?;
                self.spend_on(&result, Site::Statement(ptr::from_ref(statement)))?;
                *self.resolve(&target)? = result;
            }
            Statement::Delete(place) => {
                let target = self.locate(place)?;
                delete(&place.ty, self.resolve(&target)?);
            }
            Statement::Push { array, value } => {
                let target = self.locate(array)?;
                let element = self.value(value)?;
                self.resolve(&target)?.list_mut().push(element);
            }
            Statement::Evaluate(call) => _ = self.value(call)?,
            Statement::Print(printed) => {
                let value = self.value(printed)?;
                self.run.output.extend(show(&printed.ty, &value));
                self.run.output.push(b'\n');
            }
            Statement::Emit { event, indexed, arguments } => {
                self.emit(*event, *indexed, arguments)?;
            }
            Statement::Require { test, reason } => {
                if !self.value(test)?.is_true() {
                    return Err(self.fault_for(reason)?.into());
                }
            }
            _ => unreachable!("{statement:?} controls the flow"),
        }
        Ok(())
    }

    fn assign(&mut self, places: &[Expression], value: &Expression) -> Result<(), Stop> {
        let mut targets = Vec::new();
        for place in places {
            targets.push(self.locate(place)?);
        }
        let results = self.value(value)?;
        for (target, result) in targets.iter().zip(results.results(&value.ty)) {
            *self.resolve(target)? = result.clone();
        }
        Ok(())
    }

    fn emit(&mut self, event: Name, indexed: usize, arguments: &[Expression]) -> Result<(), Stop> {
        let types = types_of(arguments);
        let values = self.values(arguments)?;
        let mut topics = vec![abi::signature_hash(event, &types)];
        for (ty, value) in types.iter().zip(&values).take(indexed) {
            topics.push(match ty {
                Type::Bytes | Type::String => abi::keccak256(value.bytes()),
                _ => abi::encode_one(ty, value),
            });
        }
        let data = abi::encode(&types[indexed..], &values[indexed..]);
        self.run.logs.push(Log { topics, data });
        Ok(())
    }

    fn fault_for(&mut self, reason: &Reason) -> Result<Fault, Stop> {
        Ok(match reason {
            Reason::None => Fault::NoReason,
            Reason::Assertion => Fault::Assertion,
            Reason::Message(text) => Fault::Message(self.value(text)?.bytes().to_vec()),
            Reason::Error(name, arguments) => {
                let values = self.values(arguments)?;
                Fault::Error(abi::encode_call(name, &types_of(arguments), &values))
            }
        })
    }
}
