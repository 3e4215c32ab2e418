//! Loops. Many allocate enough for the EVM code to free or compact its memory between iterations,
//! while they keep new values in variables from outside.

use std::rc::Rc;

use num_bigint::BigInt;

use super::{Access, Generator};
use crate::contract_2::program::{Binary, Block, Expression, Operation, Statement, Variable};
use crate::contract_2::types::{Type, U8, U256};

impl Generator {
    /// The loop, after the variables that it needs.
    pub(super) fn any_loop(&mut self, size: usize) -> Block {
        let mut block = Block::new();
        if self.chance(50) {
            let ty = self.allocated_type();
            let value = self.in_context(&ty, 1);
            block.push(self.declaration(value, false));
        }
        let array = self.readable(&|it| it.element().is_some() && it.is_value());
        self.scoped(|this| match (this.random.u8(..10), array) {
            (0..3, Some(array)) => {
                let element = this.declare("e", &array.ty.parts()[0], Access::ReadOnly).name;
                block.push(Statement::ForEach { element, array, body: this.loop_body(size) });
            }
            (3 | 4, _) => block.extend(this.while_loop(size)),
            _ => block.push(this.range_loop(size)),
        });
        block
    }

    fn range_loop(&mut self, size: usize) -> Statement {
        let ty = self.integer_type();
        let count = self.random.u8(..10);
        let start = match self.random.u8(..10) {
            0 => ty.least(),
            1 => ty.greatest() - count,
            _ => BigInt::ZERO,
        };
        let to = Expression::number(&ty, &start + count);
        let from = Expression::number(&ty, start);
        let counter = self.declare("index", &ty, Access::ReadOnly).name;
        Statement::ForRange { counter, from, to, body: self.loop_body(size) }
    }

    fn while_loop(&mut self, size: usize) -> [Statement; 2] {
        // Nothing else may write it, or the loop might not end.
        let counter = self.declare("n", &U8, Access::ReadOnly);
        let limit = Expression::number(&U8, self.random.u8(1..10));
        let mut test = Expression::test(counter.read(), Binary::Lt, limit);
        if self.chance(30) {
            test = Expression::test(test, Binary::AndThen, self.condition(1));
        }
        let one = Expression::number(&U8, 1);
        let step = Statement::Update { place: counter.read(), operator: Binary::Add, value: one };
        let body = [vec![step], self.loop_body(size)].concat();
        let value = Expression::number(&U8, 0);
        let declaration = Statement::Declare { variables: vec![counter], is_let: false, value };
        [declaration, Statement::While { test, body }]
    }

    fn loop_body(&mut self, size: usize) -> Block {
        self.frame.loop_depth += 1;
        let mut body = Block::new();
        let kept = self.assignment(&|it| it.is_value() && !it.is_scalar());
        body.extend(self.block(size));
        if self.chance(60) {
            let position = self.random.usize(..=body.len());
            body.splice(position..position, kept);
        }
        if self.chance(60) {
            let position = self.random.usize(..=body.len());
            body.splice(position..position, self.ballast());
        }
        self.frame.loop_depth -= 1;
        body
    }

    /// Allocates a few kilobytes, which also overwrites any memory that was freed too early.
    fn ballast(&mut self) -> [Statement; 2] {
        let ty = Type::Array(Rc::new(U256));
        let variable = Variable { name: self.name("ballast"), ty: ty.clone() };
        let length = Expression::number(&U8, self.pick(&[60, 130, 255]));
        let value = Expression::new(&ty, Operation::NewArray, [length]);
        // The element is written so that the array cannot be left out, and its memory is left dirty.
        let index = Expression::number(&U8, self.random.u8(..8));
        let element = Expression::new(&U256, Operation::Index, [variable.read(), index]);
        let dirt = Expression::number(&U256, U256.greatest());
        [
            Statement::Declare { variables: vec![variable], is_let: false, value },
            Statement::Assign { places: vec![element], value: dirt },
        ]
    }
}
