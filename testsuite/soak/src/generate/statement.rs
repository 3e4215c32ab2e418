//! Statements other than loops. A form gives a few that belong together.

use num_bigint::BigInt;

use super::{Generator, Local};
use crate::language::Language;
use crate::program::{Binary, Block, Expression, Operation, Statement};
use crate::types::{FIELDS, LONG, Type, WORD};

const MOST_DEPTH: usize = 4;

type Form = fn(&mut Generator) -> Option<Block>;

const STATEMENTS: &[(u32, Form)] = &[
    (6, |generator| Some(generator.declaration())),
    (12, Generator::assignment),
    (22, Generator::accumulation),
    (20, Generator::store),
    (30, Generator::any_loop),
    (6, Generator::vector_loop),
    (12, Generator::branch),
    (7, Generator::selection),
    (3, Generator::exact_division),
    (5, Generator::switch),
    (7, Generator::early_exit),
    (3, Generator::swap),
    (5, Generator::observation),
    (4, |generator| generator.callee().map(|callee| generator.call_statement(callee))),
    (3, Generator::local_array),
    (4, Generator::array_change),
    (8, Generator::link),
    (8, Generator::variant_use),
    (6, Generator::string_assignment),
];

impl Generator {
    pub(super) fn statement(&mut self) -> Block {
        self.scope.budget = self.scope.budget.saturating_sub(1);
        self.draw(STATEMENTS, |generator, form| form(generator))
    }

    /// From one up to `most`, in the current scope.
    pub(super) fn statements(&mut self, most: usize) -> Block {
        let count = self.random.usize(1..=most).min(self.scope.budget + 1);
        (0..count).flat_map(|_| self.statement()).collect()
    }

    fn block(&mut self) -> Block {
        self.nested(|generator| generator.statements(2))
    }

    pub(super) fn may_nest(&self) -> bool {
        self.scope.depth < MOST_DEPTH && (self.scope.budget > 0 || self.scope.depth == 0)
    }

    pub(super) fn declaration(&mut self) -> Block {
        let ty = self.value_type();
        let depth = self.pick(&[0, 1, 1, 2]);
        let (value, ty) = (self.expression(ty, depth), self.narrowed(ty));
        vec![Statement::Declare(self.new_local(ty, false), value)]
    }

    /// Now and then a counter, which a pass must then not take for one.
    pub(super) fn target(&mut self, ty: Type) -> Option<Expression> {
        let fits: fn(&Local) -> bool = if self.chance(3) { |_| true } else { |it| !it.is_count };
        self.variable(ty, fits)
    }

    fn assignment(&mut self) -> Option<Block> {
        let ty = self.value_type();
        Some(vec![Statement::assign(self.target(ty)?, self.value(ty))])
    }

    fn accumulation(&mut self) -> Option<Block> {
        let ty = self.number_type();
        let target = self.target(ty)?;
        let value = self.updated(target.clone());
        Some(vec![Statement::assign(target, value)])
    }

    fn updated(&mut self, old: Expression) -> Expression {
        let ty = old.ty;
        let loaded = self.memory_lvalue().filter(|it| it.ty.is_number() && self.chance(50));
        let operand = loaded.map_or_else(|| self.value(ty), |it| it.convert(ty));
        match self.random.u8(..10) {
            0..3 => old.apply(Binary::Mul, self.literal(ty)).apply(Binary::Add, operand),
            3 => old.apply(Binary::Sub, operand),
            4 => old.apply(
                self.pick(&[Binary::Add, Binary::Sub]),
                Expression::plain(self.language, ty, 1),
            ),
            _ => old.apply(Binary::Add, operand),
        }
    }

    fn store(&mut self) -> Option<Block> {
        let target = self.memory_lvalue()?;
        let is_update = target.ty.is_number() && self.chance(35);
        let value = if is_update { self.updated(target.clone()) } else { self.value(target.ty) };
        Some(vec![Statement::assign(target, value)])
    }

    fn branch(&mut self) -> Option<Block> {
        self.may_nest().then(|| {
            let (condition, then) = (self.condition(2), self.block());
            let otherwise = match self.random.u8(..5) {
                0..2 => self.block(),
                2 => self.nested(Self::branch).unwrap_or_default(),
                _ => Vec::new(),
            };
            vec![Statement::If { condition, then, otherwise }]
        })
    }

    /// A branch that is small enough to become a `select`.
    fn selection(&mut self) -> Option<Block> {
        let ty = self.value_type();
        let (target, value) = (self.target(ty)?, self.expression(ty, 1));
        let condition = match ty.is_number() && self.chance(40) {
            true => value.clone().compare(
                self.language,
                self.pick(&[Binary::Lt, Binary::Ge]),
                target.clone(),
            ),
            false => self.condition(1),
        };
        let other =
            self.chance(50).then(|| Statement::assign(target.clone(), self.expression(ty, 1)));
        let then = vec![Statement::assign(target, value)];
        Some(vec![Statement::If { condition, then, otherwise: Vec::from_iter(other) }])
    }

    fn exact_division(&mut self) -> Option<Block> {
        let (condition, quotient) = self.divisibility_test();
        let target = self.target(quotient.ty)?;
        let other = if self.chance(50) { quotient.clone() } else { self.value(quotient.ty) };
        let [then, otherwise] =
            [quotient, other].map(|it| vec![Statement::assign(target.clone(), it)]);
        Some(vec![Statement::If { condition, then, otherwise }])
    }

    fn switch(&mut self) -> Option<Block> {
        if !matches!(self.language, Language::Contract | Language::EasyC) || !self.may_nest() {
            return None;
        }
        let ty = *self.profile.numbers[0];
        let subject = if self.chance(70) { self.count(ty, 4) } else { self.expression(ty, 1) };
        let mut labels = Vec::from_iter((-1..5).map(|label| ty.wrap(BigInt::from(label))));
        labels.extend(Some(self.any_int(ty)).filter(|label| !labels.contains(label)));
        self.random.shuffle(&mut labels);
        labels.truncate(self.random.usize(1..5));
        let cases = labels.iter().map(|_| self.block()).collect();
        let default = if self.chance(60) { self.block() } else { Vec::new() };
        Some(vec![Statement::Switch { subject, labels, cases, default }])
    }

    fn early_exit(&mut self) -> Option<Block> {
        let loops = self.scope.walks.len();
        let may_abort = !matches!(self.language, Language::Contract | Language::Ecll);
        let exit = match self.random.u8(..10) {
            0..5 if self.language == Language::EasyC && loops > 0 => {
                Statement::Break(self.random.usize(1..=loops))
            }
            5..8 if self.language == Language::EasyC && loops > 0 => {
                Statement::Continue(self.random.usize(1..=loops))
            }
            8 if may_abort => Statement::Abort,
            // Leaving `main` skips the digest.
            _ if self.scope.function + 1 == self.signatures.len() && self.chance(65) => {
                return None;
            }
            7 if self.language == Language::Mutan => {
                Statement::Exit(Some(self.expression(WORD, 1)))
            }
            9 if self.language == Language::Mutan => Statement::Exit(None),
            9 if self.language == Language::Ecll => Statement::Return(None),
            _ => self.return_statement(),
        };
        Some(vec![Statement::when(self.condition(1), vec![exit])])
    }

    pub(super) fn return_statement(&mut self) -> Statement {
        let ty = self.signatures[self.scope.function].result;
        let may_be_text = self.scope.function + 1 < self.signatures.len();
        Statement::Return((ty != Type::Void).then(|| {
            self.perhaps_text().filter(|_| may_be_text).unwrap_or_else(|| self.expression(ty, 1))
        }))
    }

    /// Values that change places need a parallel move where paths meet.
    fn swap(&mut self) -> Option<Block> {
        let ty = self.number_type();
        let mut lvalue = || {
            self.memory_lvalue()
                .filter(|it| it.ty == ty && self.chance(40))
                .or_else(|| self.target(ty))
        };
        let (first, second) = (lvalue()?, lvalue()?);
        let spare = self.new_local(ty, false);
        Some(vec![
            Statement::Declare(spare, first.clone()),
            Statement::assign(first, second.clone()),
            Statement::assign(second, spare.into()),
        ])
    }

    fn observation(&mut self) -> Option<Block> {
        let ty = self.number_type();
        let value = (!self.scope.is_kernel).then(|| self.value(ty))?;
        self.shown(value).map(|statement| vec![statement])
    }

    /// A statement that lets the value be seen from outside.
    pub(super) fn shown(&mut self, value: Expression) -> Option<Statement> {
        if self.language == Language::Mutan && self.profile.prints && self.chance(40) {
            return Some(Statement::Print(value));
        }
        Some(match self.language {
            Language::Ecll | Language::Mutan => Statement::assign(self.slot(), value),
            _ if !self.profile.prints => return None,
            Language::EasyC if value.ty.is_real() => Statement::Print(value.convert(Type::Double)),
            Language::EasyC if value.ty.is_whole() => Statement::Print(value.convert(LONG)),
            Language::EasyC => return None,
            _ => Statement::Print(value),
        })
    }

    /// Empty if there is no array to pass.
    pub(super) fn call_statement(&mut self, callee: usize) -> Block {
        Vec::from_iter(self.call_of(callee, 1).map(|call| match call.ty {
            Type::Void => Statement::Evaluate(call),
            _ if self.chance(25)
                && let Some(shown) = self.shown(call.clone()) =>
            {
                shown
            }
            ty => Statement::Declare(self.new_local(ty, false), call),
        }))
    }

    /// Mutan's arrays are not made afresh, so they stay out of loops.
    fn local_array(&mut self) -> Option<Block> {
        let is_allowed = self.language != Language::Mutan || self.scope.depth == 0;
        (self.profile.has_arrays && is_allowed && !self.scope.is_kernel).then(|| {
            let ty = self.array_type();
            self.array_declaration(ty)
        })
    }

    pub(super) fn array_declaration(&mut self, ty: Type) -> Block {
        let index = self.language.index();
        let size = match self.random.u8(..10) {
            _ if self.language.is_for_chain() => Expression::int(index, self.random.u8(1..12)),
            0..2 => self.count(index, 13),
            2..6 => self.parameter().convert(index).apply_int(Binary::Add, self.random.u8(1..6)),
            _ => Expression::int(index, self.random.u8(4..15)),
        };
        let mut operands = vec![size];
        if self.language == Language::Mutan && self.chance(30) {
            for position in 1..=self.random.u8(1..4) {
                let is_last = operands[0].is_int(position);
                operands.push(self.expression(WORD, 1));
                if is_last {
                    break;
                }
            }
        }
        let array = self.new_local(ty, false);
        let mut block =
            vec![Statement::Declare(array, Expression::new(ty, Operation::NewArray, operands))];
        if self.scope.depth == 0 && self.chance(65) {
            block.extend(self.filling(array.into()));
        }
        block
    }

    /// Makes one array an alias of another, or changes its size.
    fn array_change(&mut self) -> Option<Block> {
        let array = self.array()?;
        let (ty, language) = (array.ty, self.language);
        Some(vec![match language {
            Language::Ecll => {
                let inner = array.convert(WORD).apply(Binary::Add, self.count(WORD, 3)).convert(ty);
                match self.target(ty).filter(|_| self.chance(40)) {
                    Some(target) => Statement::assign(target, inner),
                    None => Statement::Declare(self.new_local(ty, false), inner),
                }
            }
            Language::EasyC if self.chance(35) => Statement::assign(self.target(ty)?, array),
            Language::EasyC => Statement::Append { array, value: self.value(ty.element()?) },
            _ => return None,
        }])
    }

    /// Puts a new node at the front of a list.
    fn link(&mut self) -> Option<Block> {
        let (head, total) = (self.node()?, self.expression(LONG, 1));
        let new = self.new_local(Type::Node, false);
        Some(vec![
            Statement::Declare(new, Expression::new(Type::Node, Operation::NewNode, [])),
            Statement::assign(Self::named_field(new.into(), "total"), total),
            Statement::assign(Self::named_field(new.into(), "next"), head.clone()),
            Statement::assign(head, new.into()),
        ])
    }

    /// Reads a member if it is current, and else makes it so.
    fn variant_use(&mut self) -> Option<Block> {
        let (node, member) =
            (self.node()?, self.pick_from(FIELDS.iter().filter(|it| it.is_member))?);
        let lvalue = Self::field(node.clone(), member);
        let ty = if member.ty.is_number() { self.number_type() } else { member.ty };
        Some(vec![Statement::If {
            condition: Expression::new(Type::Bool, Operation::Holds(member), [node]),
            then: vec![Statement::assign(self.target(ty)?, lvalue.clone().convert(ty))],
            otherwise: vec![Statement::assign(lvalue, self.expression(member.ty, 1))],
        }])
    }

    /// Only under a condition, after which the checker no longer knows that it is a string.
    fn string_assignment(&mut self) -> Option<Block> {
        let text = self.perhaps_text()?;
        let target = self.target(text.ty)?;
        let assignment =
            Statement::when(self.condition(1), vec![Statement::assign(target.clone(), text)]);
        Some(vec![assignment, Statement::Print(target)])
    }
}
