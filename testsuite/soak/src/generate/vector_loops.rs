//! Loops that the JIT may vectorise. They have arrays of their own, since the others are too short for it.

use super::Generator;
use super::digest::summary;
use crate::language::Language;
use crate::program::{Binary, Block, Expression, Operation, Statement};
use crate::types::LONG;

/// An index is the counter plus at most this much, which is more than two accesses must lie apart.
const MOST_OFFSET: u8 = 70;
const MOST_ITERATIONS: u8 = 45;

/// What the body of one such loop may use.
struct Operands {
    arrays: [Expression; 2],
    counter: Expression,
}

impl Generator {
    pub(super) fn vector_loop(&mut self) -> Option<Block> {
        let language = self.language;
        let is_suitable = language.is_little() || language == Language::EasyC;
        if !is_suitable || !self.profile.has_arrays || self.scope.depth > 0 {
            return None;
        }
        let array_type = self.array_type();
        let lane = array_type.element().filter(|it| it.is_number())?;
        let index = language.index();
        let mut block = Block::new();
        let arrays = [(); 2].map(|()| {
            let array = self.new_variable(array_type);
            let length = Expression::int(index, MOST_OFFSET + MOST_ITERATIONS);
            block.push(Statement::Declare(
                array,
                Expression::new(array_type, Operation::NewArray, [length]),
            ));
            block.extend(self.filling(array.into()));
            Expression::from(array)
        });

        let counter = self.new_variable(index);
        let gathered = self.new_variable(lane);
        let operands = Operands { arrays, counter: counter.into() };
        let mut body = Block::new();
        for _ in 0..self.random.u8(1..3) {
            body.push(self.vector_statement(&operands, gathered.into()));
        }
        let end = Expression::int(index, self.random.u8(12..MOST_ITERATIONS));
        let zero = Expression::int(index, 0);
        let (start, comparison, bound, direction) = match self.random.u8(..4) {
            0 => (end, Binary::Gt, zero, Binary::Sub),
            1 => (zero, Binary::Le, end, Binary::Add),
            _ => (zero, Binary::Lt, end, Binary::Add),
        };
        body.push(Statement::assign(counter, operands.counter.clone().apply_int(direction, 1)));
        let condition = operands.counter.compare(language, comparison, bound);
        block.push(Statement::Declare(gathered, self.leaf(lane)));
        block.push(Statement::Declare(counter, start));
        block.push(Statement::While { condition, body });

        // The digest of the function takes in this local.
        let sum_type = if language == Language::EasyC { LONG } else { language.int() };
        let sum = self.new_local(sum_type, false);
        block.push(Statement::Declare(sum, summary(gathered.into(), sum_type)));
        for array in operands.arrays {
            block.extend(self.each_element(array, |_, element, _| {
                let scaled = Expression::from(sum).apply_int(Binary::Mul, 31);
                Statement::assign(sum, scaled.apply(Binary::Add, summary(element, sum_type)))
            }));
        }
        Some(block)
    }

    fn vector_statement(&mut self, operands: &Operands, gathered: Expression) -> Statement {
        let element = self.vector_element(operands);
        let value = self.vector_value(operands, 2);
        let comparison = self.pick(&[Binary::Lt, Binary::Le, Binary::Gt, Binary::Ge]);
        match self.random.u8(..8) {
            0 => Statement::assign(gathered.clone(), gathered.apply(Binary::Add, value)),
            1 => {
                let is_better =
                    element.clone().compare(self.language, comparison, gathered.clone());
                Statement::when(is_better, vec![Statement::assign(gathered, element)])
            }
            2 => {
                let is_better = value.clone().compare(self.language, comparison, element.clone());
                Statement::when(is_better, vec![Statement::assign(element, value)])
            }
            _ => Statement::assign(element, value),
        }
    }

    fn vector_value(&mut self, operands: &Operands, depth: usize) -> Expression {
        let element = self.vector_element(operands);
        match self.random.u8(..if depth == 0 { 5 } else { 12 }) {
            0..3 => element,
            3 => self.leaf(element.ty),
            4 => operands.counter.clone().convert(element.ty),
            5 => {
                let divisor =
                    Expression::plain(self.language, element.ty, 1 << self.random.u8(1..5));
                element.apply(Binary::Div, divisor)
            }
            _ => {
                let operator = self.pick(&[Binary::Add, Binary::Sub, Binary::Mul]);
                let left = self.vector_value(operands, depth - 1);
                left.apply(operator, self.vector_value(operands, depth - 1))
            }
        }
    }

    fn vector_element(&mut self, operands: &Operands) -> Expression {
        let array = operands.arrays[self.random.usize(..2)].clone();
        let offset = if self.chance(60) { 0 } else { self.random.u8(..=MOST_OFFSET) };
        self.element_of(array, operands.counter.clone().apply_int(Binary::Add, offset))
    }
}
