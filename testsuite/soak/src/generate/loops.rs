//! Loops, in the shapes that the passes look for and in those that they must not mistake for them.

use super::{ArrayWalk, Generator};
use crate::language::Language;
use crate::program::{Binary, Block, Expression, Operation, Statement};
use crate::types::{LONG, Type};

const MOST_LOOPS: usize = 3;

/// The head of a counted loop.
struct Range {
    start: Expression,
    comparison: Binary,
    bound: Expression,
    direction: Binary,
    step: Expression,
}

impl Generator {
    pub(super) fn any_loop(&mut self) -> Option<Block> {
        if !self.may_nest() || self.scope.is_kernel || self.scope.walks.len() == MOST_LOOPS {
            return None;
        }
        let array = self.array().filter(|_| self.chance(80));
        if self.language.is_little() && self.chance(35) {
            return Some(self.for_loop(array));
        }
        if self.profile.has_nodes && self.chance(15) {
            return self.list_walk();
        }
        Some(self.counted_loop(array))
    }

    /// To be called in the loop's own scope.
    fn loop_body(&mut self, walk: ArrayWalk) -> Block {
        self.scope.walks.push(walk);
        self.scope.is_kernel = self.chance(50);
        self.statements(3)
    }

    fn for_loop(&mut self, array: Option<Expression>) -> Block {
        let int = self.language.int();
        let over = match array.clone() {
            Some(array) if self.chance(25) => array,
            _ => self.extent(int, array.clone()),
        };
        let visible = self.target(int).filter(|_| self.chance(12));
        vec![self.nested(|generator| {
            let variable = match visible.map(|it| it.operation) {
                Some(Operation::Variable(variable)) => variable,
                _ => generator.new_local(int, over.ty == int),
            };
            let index = if over.ty == int { variable.into() } else { generator.count(int, 3) };
            Statement::For { variable, over, body: generator.loop_body(ArrayWalk { index, array }) }
        })]
    }

    /// How far to go: to the end of the array, or just short of it, or just past it.
    fn extent(&mut self, ty: Type, array: Option<Expression>) -> Expression {
        let Some(array) = array.filter(|_| self.chance(85)) else { return self.count(ty, 13) };
        let length = self.length(array).convert(ty);
        match self.random.u8(..12) {
            0..3 => length.apply_int(Binary::Sub, self.random.u8(1..3)),
            3 => length.apply_int(Binary::Add, 1),
            4 => length.apply_int(Binary::Div, 2),
            _ => length,
        }
    }

    fn range(&mut self, ty: Type, array: Option<Expression>) -> Range {
        use Binary::*;
        let low = match self.random.u8(..10) {
            0..6 => Expression::int(ty, 0),
            6..8 => Expression::int(ty, 1),
            _ => self.count(ty, 3),
        };
        let step = match self.random.u8(..12) {
            0..2 => Expression::int(ty, self.random.u8(2..5)),
            2 => self.count(ty, 2).apply_int(Add, 1),
            _ => Expression::int(ty, 1),
        };
        let high = self.extent(ty, array);
        let last = high.clone().apply_int(Sub, 1);
        let (start, comparison, bound, direction) = match self.random.u8(..16) {
            0..2 => (low, Le, last, Add),
            2 => (low, Le, high, Add),
            3 => (low, Ne, high, Add),
            4..6 => (last, Ge, low, Sub),
            6 => (last, Gt, low, Sub),
            7 => (high, Gt, low, Sub),
            _ => (low, Lt, high, Add),
        };
        Range { start, comparison, bound, direction, step }
    }

    fn counted_loop(&mut self, array: Option<Expression>) -> Block {
        let language = self.language;
        let ty = self.pick(&[language.index(), language.index(), *self.profile.numbers[0]]);
        let ty = if language == Language::EasyC && self.chance(20) { LONG } else { ty };
        let Range { mut start, comparison, mut bound, direction, step } =
            self.range(ty, array.clone());
        let mut block = Block::new();
        // The same walk, but where the counter is about to overflow or to outgrow a guard.
        let offset =
            self.chance(15).then(|| Expression::int(ty, self.boundary(ty) - self.random.u8(..14)));
        if let Some(offset) = &offset {
            [start, bound] = [start, bound].map(|end| end.apply(Binary::Add, offset.clone()));
        }
        if self.chance(30) {
            let variable = self.new_variable(ty);
            block.push(Statement::Declare(variable, bound));
            bound = variable.into();
        }
        let counter = self.new_local(ty, offset.is_none());
        block.push(Statement::Declare(counter, start));
        let mut steps =
            vec![Statement::assign(counter, Expression::from(counter).apply(direction, step))];
        let mut index = Expression::from(counter);
        if let Some(offset) = offset {
            index = index.apply(Binary::Sub, offset);
        }
        if self.chance(15) {
            let (start, step) = (self.count(ty, 11), self.count(ty, 2));
            let (second, direction) =
                (self.new_local(ty, true), self.pick(&[Binary::Add, Binary::Sub]));
            block.push(Statement::Declare(second, start));
            steps.push(Statement::assign(second, Expression::from(second).apply(direction, step)));
            index = if self.chance(60) { second.into() } else { index };
        }
        let mut condition = match self.chance(20) {
            true => bound.compare(language, mirrored(comparison), counter.into()),
            false => Expression::from(counter).compare(language, comparison, bound),
        };
        if self.chance(10) {
            let both = if language.is_little() { Binary::And } else { Binary::AndThen };
            condition = condition.apply(both, self.condition(1));
        }
        let mut body = self.nested(|generator| generator.loop_body(ArrayWalk { index, array }));
        let position =
            if self.chance(if continues(&body) { 90 } else { 8 }) { 0 } else { body.len() };
        body.splice(position..position, steps);
        if language == Language::EasyC && self.chance(15) {
            let test = std::mem::replace(&mut condition, Expression::int(Type::Bool, 1));
            let exit = Statement::If {
                condition: test,
                then: Vec::new(),
                otherwise: vec![Statement::Break(1)],
            };
            body.insert(self.random.usize(..=body.len()), exit);
        }
        block.push(Statement::While { condition, body });
        block
    }

    /// A list may be a ring, so the walk also counts.
    fn list_walk(&mut self) -> Option<Block> {
        let (head, ty, language) = (self.node()?, self.language.index(), self.language);
        let (cursor, counter) = (self.new_local(Type::Node, false), self.new_local(ty, true));
        let null = Expression::new(Type::Node, Operation::NullNode, []);
        let has_ended = Expression::from(cursor).compare(language, Binary::Same, null);
        let mut body = vec![
            Statement::when(has_ended, vec![Statement::Break(1)]),
            Statement::assign(counter, Expression::from(counter).apply_int(Binary::Add, 1)),
        ];
        body.extend(
            self.nested(|it| it.loop_body(ArrayWalk { index: counter.into(), array: None })),
        );
        body.push(Statement::assign(cursor, Self::named_field(cursor.into(), "next")));
        let condition =
            Expression::from(counter).compare(language, Binary::Lt, Expression::int(ty, 9));
        Some(vec![
            Statement::Declare(cursor, head),
            Statement::Declare(counter, Expression::int(ty, 0)),
            Statement::While { condition, body },
        ])
    }

    /// Gives each element a value of its own.
    pub(super) fn filling(&mut self, array: Expression) -> Block {
        self.each_element(array, |generator, element, index| {
            let value = match element.ty {
                Type::Node => Expression::new(Type::Node, Operation::NewNode, []),
                ty => index
                    .convert(ty)
                    .apply(Binary::Mul, generator.leaf(ty))
                    .apply(Binary::Add, generator.literal(ty)),
            };
            Statement::assign(element, value)
        })
    }

    /// The plainest loop over an array. `body` gets the element and its index.
    pub(super) fn each_element(
        &mut self,
        array: Expression,
        body: impl FnOnce(&mut Self, Expression, Expression) -> Statement,
    ) -> Block {
        let (counter, length) =
            (self.new_variable(self.language.index()), self.length(array.clone()));
        let (index, element) = (Expression::from(counter), self.element_of(array, counter.into()));
        let mut body = vec![body(self, element, index.clone())];
        if self.language.is_little() {
            return vec![Statement::For { variable: counter, over: length, body }];
        }
        body.push(Statement::assign(counter, index.clone().apply_int(Binary::Add, 1)));
        vec![
            Statement::Declare(counter, Expression::int(counter.ty, 0)),
            Statement::While { condition: index.compare(self.language, Binary::Lt, length), body },
        ]
    }
}

/// The same comparison with its operands exchanged.
fn mirrored(comparison: Binary) -> Binary {
    match comparison {
        Binary::Lt => Binary::Gt,
        Binary::Le => Binary::Ge,
        Binary::Gt => Binary::Lt,
        Binary::Ge => Binary::Le,
        other => other,
    }
}

fn continues(block: &Block) -> bool {
    block
        .iter()
        .any(|it| matches!(it, Statement::Continue(_)) || it.parts().1.into_iter().any(continues))
}
