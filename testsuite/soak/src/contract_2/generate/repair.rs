//! Removes faults from a program, since one that fails early tests little.
//!
//! The evaluator says which node fails. An expression is then replaced by a literal, a statement is
//! removed, and the program is evaluated again. Some faults are left in, as they need testing too.

use std::ptr;

use super::Generator;
use crate::contract_2::evaluate::{Run, Site, Undecided, evaluate};
use crate::contract_2::program::{Expression, Program, Statement};

const MOST_REPAIRS: usize = 30;

impl Generator {
    /// Gives what the repaired program does, or `None` if it is of no use.
    pub(super) fn repair(&mut self, program: &mut Program) -> Option<Vec<Run>> {
        for _ in 0..MOST_REPAIRS {
            let site = match evaluate(program) {
                Ok(runs) => match self.fault_to_remove(&runs) {
                    Some(site) => site,
                    None => return Some(runs),
                },
                Err(Undecided::At(site)) => site,
                Err(Undecided::Whole) => return None,
            };
            if !self.remove(program, site) {
                return None;
            }
        }
        None
    }

    /// A call can fail without harm to the others, so a contract keeps more of its faults.
    fn fault_to_remove(&mut self, runs: &[Run]) -> Option<Site> {
        let sites: Vec<Site> = runs.iter().filter_map(|run| run.site).collect();
        let is_tolerable = 6 * sites.len() <= runs.len();
        let percent_kept = if is_tolerable { 80 } else { 8 };
        if self.chance(percent_kept) { None } else { self.pick_any(&sites) }
    }

    /// Says whether it could. No literal can stand for a place that holds a `Dict`.
    fn remove(&mut self, program: &mut Program, site: Site) -> bool {
        let is_site = |expression: &Expression| site == Site::Expression(ptr::from_ref(expression));
        let mut is_removed = false;
        program.for_each_block(&mut |block| {
            let position = block.iter().position(|statement| match statement {
                // A literal cannot stand as a statement.
                Statement::Evaluate(call) => is_site(call),
                _ => site == Site::Statement(ptr::from_ref(statement)),
            });
            if let Some(position) = position.filter(|_| !is_removed) {
                block.remove(position);
                is_removed = true;
            }
        });
        program.for_each_expression(&mut |expression| {
            if !is_removed && is_site(expression) && expression.ty.is_value() {
                // One is a good divisor, and usually a good index.
                *expression = match expression.ty.is_integer() {
                    true => Expression::number(&expression.ty, 1),
                    false => self.literal(&expression.ty),
                };
                is_removed = true;
            }
        });
        is_removed
    }
}
