//! Statements that show whether a copy shares memory with its original.
//!
//! That takes a copy, a change deep inside one of the two, and a look at the other. Statements drawn
//! one by one seldom come together in that way, so these are drawn as a group.

use super::{Access, Generator};
use crate::contract_2::program::{Block, Expression, Statement};
use crate::contract_2::types::Type;

impl Generator {
    pub(super) fn copy_and_change(&mut self) -> Block {
        let mut block = Block::new();
        let ty = self.aggregate_type();
        let is_wanted = |it: &Type| *it == ty;
        let original = match self.writable(&is_wanted) {
            Some(place) => place,
            None => {
                let value = self.literal(&ty);
                self.new_variable(value, &mut block)
            }
        };
        let copy = match self.writable(&is_wanted) {
            Some(place) if self.chance(30) => {
                block.push(Statement::Assign {
                    places: vec![place.clone()],
                    value: original.clone(),
                });
                place
            }
            _ => self.new_variable(original.clone(), &mut block),
        };
        let (changed, other) = if self.random.bool() { (original, copy) } else { (copy, original) };
        let part = self.part(changed, &Type::is_printable);
        let value = self.literal(&part.ty);
        block.push(Statement::Assign { places: vec![part], value });
        block.push(self.observe(other));
        block
    }

    fn new_variable(&mut self, value: Expression, block: &mut Block) -> Expression {
        let variable = self.declare("v", &value.ty, Access::Writable);
        block.push(Statement::Declare { variables: vec![variable.clone()], is_let: false, value });
        variable.read()
    }
}
