//! Statements, other than loops.

use super::{Access, Callee, Generator};
use crate::contract_2::Form;
use crate::contract_2::program::{Binary, Block, Expression, Operation, Reason, Statement};
use crate::contract_2::types::{Type, U8};

impl Generator {
    /// About `size` statements, counting those inside others. What they declare stays in scope.
    pub(super) fn statements(&mut self, mut size: usize) -> Block {
        let mut block = Block::new();
        while size > 0 {
            if size > 1 && self.chance(35) {
                let inner_size = self.random.usize(1..size.min(5));
                block.extend(self.compound(inner_size));
                size -= inner_size + 1;
            } else if size > 1 && self.chance(20) {
                block.extend(self.copy_and_change());
                size -= 2;
            } else if let Some(statement) = self.simple() {
                block.push(statement);
                size -= 1;
            }
        }
        block
    }

    pub(super) fn block(&mut self, size: usize) -> Block {
        self.scoped(|this| this.statements(size))
    }

    fn compound(&mut self, size: usize) -> Block {
        let statement = match self.random.u8(..10) {
            0..5 if self.frame.loop_depth < 2 => return self.any_loop(size),
            5 | 6 if self.form == Form::Contract => self.reference(size),
            7 => Some(self.switch(size)),
            _ => None,
        };
        vec![statement.unwrap_or_else(|| self.branch(size))]
    }

    fn branch(&mut self, size: usize) -> Statement {
        let test = self.condition(1);
        let then_size = self.random.usize(1..=size);
        Statement::If { test, then: self.block(then_size), otherwise: self.block(size - then_size) }
    }

    fn switch(&mut self, size: usize) -> Statement {
        let ty = match self.scalar_type() {
            ty @ Type::Enum(..) => ty,
            _ => self.integer_type(),
        };
        let subject = self.expression(&ty, 1);
        let mut labels = self.several(1, 7, |this| this.number(&ty));
        labels.sort();
        labels.dedup();
        self.random.shuffle(&mut labels);
        let mut cases = Vec::new();
        for group in labels.chunks(labels.len().div_ceil(size)) {
            cases.push((group.to_vec(), self.block(1)));
        }
        Statement::Switch { subject, cases, otherwise: self.block(1) }
    }

    fn reference(&mut self, size: usize) -> Option<Statement> {
        let place = self.stored(&|_| true)?;
        Some(self.scoped(|this| {
            let name = this.declare("r", &place.ty, Access::Storage).name;
            Statement::Reference { name, place, body: this.statements(size) }
        }))
    }

    /// `None` if the kind that was drawn has nothing to work on.
    fn simple(&mut self) -> Option<Statement> {
        match self.random.u8(..40) {
            0..4 => Some(self.variable()),
            4 | 5 => self.results(),
            6..17 => self.assignment(&Type::is_value),
            17..21 => self.update(),
            21..23 => self.tuple_assignment(),
            23..25 => Some(Statement::Delete(self.writable(&|it| !matches!(it, Type::Dict(..)))?)),
            25..29 => {
                let array = self.stored(&|it| matches!(it, Type::Array(_)))?;
                let value = self.in_context(&array.ty.parts()[0], 2);
                Some(Statement::Push { array, value })
            }
            29 | 30 => {
                let array = self.stored(&|it| matches!(it, Type::Array(_)))?;
                let element = array.ty.parts()[0].clone();
                Some(Statement::Evaluate(Expression::new(&element, Operation::Pop, [array])))
            }
            31 => Some(Statement::Evaluate(self.call(&|_| true, 1)?)),
            32 => Some(self.requirement()),
            33 | 34 => self.early_exit(),
            35 if self.form == Form::Contract => Some(self.event()),
            _ => {
                let ty = self.value_type();
                let value = self.expression(&ty, 3);
                Some(self.observe(value))
            }
        }
    }

    pub(super) fn variable(&mut self) -> Statement {
        let ty = self.value_type();
        let value = self.in_context(&ty, 2);
        let is_let = self.chance(15);
        self.declaration(value, is_let)
    }

    pub(super) fn declaration(&mut self, value: Expression, is_let: bool) -> Statement {
        let access = if is_let { Access::ReadOnly } else { Access::Writable };
        let variables = value.ty.results().iter().map(|ty| self.declare("v", ty, access)).collect();
        Statement::Declare { variables, is_let, value }
    }

    /// Keeps the results of a call.
    pub(super) fn results(&mut self) -> Option<Statement> {
        let call = self.call(&|result| !result.results().is_empty(), 1)?;
        Some(self.declaration(call, false))
    }

    /// Keeps the results of a function's call of itself, if its count of calls allows one.
    pub(super) fn recursion(&mut self, own: &Callee) -> Vec<Statement> {
        let depth = own.parameters[0].read();
        let test = Expression::test(depth.clone(), Binary::Eq, Expression::number(&U8, 0));
        let then = vec![Statement::Return(self.in_context(&own.result, 1))];
        let mut call = self.call_of(own, 1);
        call.operands[0] = Expression::arithmetic(depth, Binary::Sub, Expression::number(&U8, 1));
        vec![Statement::If { test, then, otherwise: Block::new() }, self.declaration(call, false)]
    }

    pub(super) fn assignment(&mut self, wanted: &dyn Fn(&Type) -> bool) -> Option<Statement> {
        let place = self.writable(wanted)?;
        let value = self.in_context(&place.ty, 2);
        Some(Statement::Assign { places: vec![place], value })
    }

    fn update(&mut self) -> Option<Statement> {
        let has_operators =
            |ty: &Type| ty.is_integer() || ty.is_byte_string() || matches!(ty, Type::FixedBytes(_));
        let place = self.writable(&has_operators)?;
        let (operator, value) = self.link(&place.ty, 2);
        Some(Statement::Update { place, operator, value })
    }

    /// Half of them swap two places.
    fn tuple_assignment(&mut self) -> Option<Statement> {
        let first = self.writable(&Type::is_value)?;
        if self.chance(50) {
            let second = self.writable(&|it| *it == first.ty)?;
            let value = Expression::of_results(vec![second.clone(), first.clone()]);
            return Some(Statement::Assign { places: vec![first, second], value });
        }
        let second = self.writable(&Type::is_value)?;
        let value = self.in_context(&Type::Tuple([first.ty.clone(), second.ty.clone()].into()), 2);
        Some(Statement::Assign { places: vec![first, second], value })
    }

    fn requirement(&mut self) -> Statement {
        let test = self.condition(1);
        let reason = match self.random.u8(..6) {
            0 => Reason::None,
            1 => Reason::Assertion,
            2..5 if self.form == Form::Contract => {
                Reason::Error(self.name("Refused"), self.any_values(0, 2))
            }
            _ if self.form == Form::Contract => Reason::Message(self.expression(&Type::String, 1)),
            // The VM escapes some bytes of a message, which the text of a scalar does not have.
            _ => {
                let ty = self.scalar_type();
                let scalar = self.expression(&ty, 1);
                Reason::Message(Expression::new(&Type::String, Operation::Convert, [scalar]))
            }
        };
        Statement::Require { test, reason }
    }

    fn any_values(&mut self, least: usize, most: usize) -> Vec<Expression> {
        self.several(least, most, |this| {
            let ty = this.value_type();
            this.expression(&ty, 1)
        })
    }

    fn event(&mut self) -> Statement {
        let mut arguments = self.several(1, 3, |this| {
            let ty = this.printable_type();
            this.expression(&ty, 1)
        });
        let indexed = arguments.len();
        arguments.extend(self.any_values(0, 2));
        Statement::Emit { event: self.name("Happened"), indexed, arguments }
    }

    fn early_exit(&mut self) -> Option<Statement> {
        let exit = if self.frame.loop_depth > 0 && self.chance(75) {
            self.pick(&[Statement::Break, Statement::Continue])
        } else {
            let result = self.frame.own.as_ref()?.result.clone();
            Statement::Return(self.in_context(&result, 1))
        };
        Some(Statement::If { test: self.condition(1), then: vec![exit], otherwise: Block::new() })
    }
}
