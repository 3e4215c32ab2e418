//! Expressions of a given type and depth.

use super::Generator;
use crate::language::Language;
use crate::program::{Binary, BuiltIn, Expression, Operation};
use crate::types::{FIELDS, Type};

type Form = fn(&mut Generator, Type, u8) -> Option<Expression>;

const NUMBERS: &[(u32, Form)] = &[
    (30, Generator::sum_or_product),
    (25, Generator::operation),
    (10, Generator::division_by_constant),
    (5, Generator::unary),
    (20, Generator::load),
    (8, Generator::repetition),
    (8, Generator::call),
    (5, Generator::choice),
    (8, Generator::conversion),
    (3, Generator::truth_as_number),
    (3, Generator::inner_assignment),
    (3, Generator::measure),
];

const CONDITIONS: &[(u32, Form)] = &[
    (50, Generator::comparison),
    (18, Generator::logic),
    (10, |generator, _, _| Some(generator.divisibility_test().0)),
    (6, Generator::unary),
    (10, Generator::repetition),
    (4, Generator::call),
    (2, Generator::choice),
    (8, |generator, ty, _| Some(generator.leaf(ty))),
    (12, Generator::node_test),
];

const NODES: &[(u32, Form)] = &[
    (10, |generator, ty, _| Some(generator.leaf(ty))),
    (6, |_, ty, _| Some(Expression::new(ty, Operation::NewNode, []))),
    (1, |_, ty, _| Some(Expression::new(ty, Operation::NullNode, []))),
    (10, Generator::load),
    (4, Generator::call),
];

impl Generator {
    pub(super) fn expression(&mut self, ty: Type, depth: u8) -> Expression {
        if depth == 0 || self.chance(12) {
            return self.leaf(ty);
        }
        let forms = match ty {
            Type::Bool => CONDITIONS,
            Type::Node => NODES,
            _ => NUMBERS,
        };
        self.of_forms(forms, ty, depth)
    }

    pub(super) fn condition(&mut self, depth: u8) -> Expression {
        self.of_forms(CONDITIONS, self.language.truth(), depth.max(1))
    }

    /// Of the depth that suits this place.
    pub(super) fn value(&mut self, ty: Type) -> Expression {
        let depth =
            if self.scope.is_kernel { self.pick(&[1, 1, 2]) } else { self.pick(&[1, 2, 2, 3]) };
        self.expression(ty, depth)
    }

    fn of_forms(&mut self, forms: &[(u32, Form)], ty: Type, depth: u8) -> Expression {
        let made = self.draw(forms, |generator, form| form(generator, ty, depth - 1));
        if depth <= 2 && !made.operands.is_empty() {
            self.scope.recent.push(made.clone());
        }
        made
    }

    pub(super) fn leaf(&mut self, ty: Type) -> Expression {
        match self.variable(ty, |_| true) {
            Some(variable) if ty == Type::Node || self.chance(72) => variable,
            _ if ty == Type::Node => Expression::new(ty, Operation::NewNode, []),
            // In Easy-C, so that a type without variables is not all constants.
            None if ty.is_number() && self.chance(60) => self.parameter().convert(ty),
            _ => self.literal(ty),
        }
    }

    /// The count that each function takes first.
    pub(super) fn parameter(&self) -> Expression {
        self.scope.locals[0].variable.into()
    }

    fn sum_or_product(&mut self, ty: Type, depth: u8) -> Option<Expression> {
        let operator = self.pick(&[Binary::Add, Binary::Add, Binary::Sub, Binary::Mul]);
        Some(self.expression(ty, depth).apply(operator, self.expression(ty, depth)))
    }

    fn operation(&mut self, ty: Type, depth: u8) -> Option<Expression> {
        let operator =
            self.pick_from(self.language.binary_operators(ty).filter(|it| !it.compares()))?;
        let left = self.expression(ty, depth);
        let right = match operator {
            Binary::Pow if self.chance(75) => self.count(ty, 6),
            Binary::Shl | Binary::Shr if self.chance(60) => {
                Expression::int(ty, self.random.u16(..=ty.bits()? + 1))
            }
            _ if self.chance(5) => left.clone(),
            _ => self.expression(ty, depth),
        };
        Some(left.apply(operator, right))
    }

    fn division_by_constant(&mut self, ty: Type, depth: u8) -> Option<Expression> {
        use Binary::*;
        let divides =
            |it: &Binary| ty.is_whole() && matches!(it, Div | Rem | SignedDiv | SignedRem);
        let operator = self.pick_from(self.language.binary_operators(ty).filter(divides))?;
        Some(self.expression(ty, depth).apply(operator, self.divisor(ty)))
    }

    fn unary(&mut self, ty: Type, depth: u8) -> Option<Expression> {
        let operator = self.pick_from(self.language.unary_operators(ty))?;
        Some(Expression::new(ty, Operation::Unary(operator), [self.expression(ty, depth)]))
    }

    fn load(&mut self, ty: Type, _: u8) -> Option<Expression> {
        let lvalue = self.memory_lvalue()?;
        (lvalue.ty == ty || lvalue.ty.is_number() && ty.is_number()).then(|| lvalue.convert(ty))
    }

    fn repetition(&mut self, ty: Type, _: u8) -> Option<Expression> {
        let latest = self.scope.recent.iter().rev().filter(|it| it.ty == ty).take(6);
        self.random.choice(Vec::from_iter(latest)).cloned()
    }

    fn call(&mut self, ty: Type, depth: u8) -> Option<Expression> {
        let callee = self.callee().filter(|&callee| self.signatures[callee].result == ty)?;
        self.call_of(callee, depth)
    }

    /// An earlier function; or, if that can only end, this one or the next.
    pub(super) fn callee(&mut self) -> Option<usize> {
        let callee = self.random.usize(..self.scope.function + 2);
        let recurses = self.scope.may_recurse && self.signatures.get(callee)?.is_recursive;
        (!self.scope.is_kernel && (callee < self.scope.function || recurses)).then_some(callee)
    }

    pub(super) fn call_of(&mut self, callee: usize, depth: u8) -> Option<Expression> {
        let signature = self.signatures[callee].clone();
        let count = match signature.is_recursive {
            true if self.scope.may_recurse => {
                self.parameter().apply_int(Binary::Sub, if self.chance(80) { 1 } else { 2 })
            }
            true => self.count(signature.params[0], 5),
            false => self.count(signature.params[0], 13),
        };
        let mut args = vec![count];
        for &ty in &signature.params[1..] {
            args.push(match ty {
                Type::Array(_) => self.array_argument(ty)?,
                _ => self.perhaps_text().unwrap_or_else(|| self.expression(ty, depth.min(1))),
            });
        }
        Some(Expression::new(signature.result, Operation::Call(callee), args))
    }

    fn array_argument(&mut self, ty: Type) -> Option<Expression> {
        let first =
            self.array().filter(|it| it.ty == ty).or_else(|| self.variable(ty, |_| true))?;
        if self.language.is_little() && self.chance(15) {
            let (condition, second) = (self.condition(1), self.array()?);
            return Some(Expression::new(ty, Operation::Choose, [condition, first, second]));
        }
        Some(first)
    }

    fn choice(&mut self, ty: Type, depth: u8) -> Option<Expression> {
        if self.language.is_for_chain() {
            return Some(self.built_in(ty, depth));
        }
        self.language.is_little().then(|| {
            let operands =
                [self.condition(depth), self.expression(ty, depth), self.expression(ty, depth)];
            Expression::new(ty, Operation::Choose, operands)
        })
    }

    fn built_in(&mut self, ty: Type, depth: u8) -> Expression {
        let first = self.expression(ty, depth);
        let (function, second) = match self.language {
            Language::Mutan => (BuiltIn::Byte, self.count(ty, 33)),
            _ => (self.pick(&[BuiltIn::Min, BuiltIn::Max]), self.expression(ty, depth)),
        };
        Expression::new(ty, Operation::BuiltIn(function), [first, second])
    }

    fn conversion(&mut self, ty: Type, depth: u8) -> Option<Expression> {
        let from =
            if self.chance(70) { self.number_type() } else { self.pick(self.language.numbers()) };
        (from != ty).then(|| self.expression(from, depth).convert(ty))
    }

    fn truth_as_number(&mut self, ty: Type, depth: u8) -> Option<Expression> {
        (ty == self.language.truth()).then(|| self.condition(depth))
    }

    fn inner_assignment(&mut self, ty: Type, depth: u8) -> Option<Expression> {
        let target = self.variable(ty, |local| !local.is_count)?;
        let Operation::Variable(variable) = target.operation else { return None };
        (self.language == Language::Contract)
            .then(|| Expression::new(ty, Operation::Store(variable), [self.expression(ty, depth)]))
    }

    fn measure(&mut self, ty: Type, _: u8) -> Option<Expression> {
        let array = self.array()?;
        Some(match array.ty.element().filter(|it| it.is_number()) {
            Some(element) if self.language == Language::EasyC && self.chance(40) => {
                Expression::new(element, Operation::Pop, [array]).convert(ty)
            }
            _ => self.length(array).convert(ty),
        })
    }

    fn comparison(&mut self, _: Type, depth: u8) -> Option<Expression> {
        let (ty, language) = (self.number_type(), self.language);
        if let Some(text) = self.perhaps_text() {
            return Some(self.leaf(ty).compare(
                language,
                self.pick(&[Binary::Eq, Binary::Ne]),
                text,
            ));
        }
        let operator = self.pick_from(language.binary_operators(ty).filter(|it| it.compares()))?;
        // A test of a counter comes out both ways.
        if let Some(walk) = self.scope.walks.last().cloned().filter(|_| self.chance(30)) {
            let turn = self.count(walk.index.ty, 8);
            return Some(walk.index.compare(language, operator, turn));
        }
        Some(self.expression(ty, depth).compare(language, operator, self.expression(ty, depth)))
    }

    fn logic(&mut self, ty: Type, depth: u8) -> Option<Expression> {
        use Binary::*;
        let joins = |it: &Binary| matches!(it, AndThen | OrElse | And | Or | Xor | Eq | Ne);
        let operator = self.pick_from(self.language.binary_operators(ty).filter(joins))?;
        Some(self.condition(depth).apply(operator, self.condition(depth)))
    }

    /// The test, and the quotient that it is about.
    pub(super) fn divisibility_test(&mut self) -> (Expression, Expression) {
        let ty = *self.profile.numbers[0];
        let divisor = match self.chance(70) {
            true => Expression::int(ty, self.power_of_two(ty)),
            false => self.divisor(ty),
        };
        let (dividend, operator) =
            (self.leaf(ty), self.pick(&[Binary::Eq, Binary::Eq, Binary::Ne]));
        let rest = Expression::int(ty, self.pick(&[0, 0, 0, 1]));
        let remainder = dividend.clone().apply(Binary::Rem, divisor.clone());
        (remainder.compare(self.language, operator, rest), dividend.apply(Binary::Div, divisor))
    }

    fn node_test(&mut self, ty: Type, _: u8) -> Option<Expression> {
        let node = self.node()?;
        Some(match self.pick_from(FIELDS.iter().filter(|field| field.is_member)) {
            Some(member) if self.chance(60) => {
                Expression::new(ty, Operation::Holds(member), [node])
            }
            _ => node.compare(self.language, Binary::Same, self.expression(Type::Node, 1)),
        })
    }

    /// A whole number that is seldom far above `most`, and at times negative.
    pub(super) fn count(&mut self, ty: Type, most: u8) -> Expression {
        let counted = self.variable(ty, |local| local.is_count);
        match self.random.u8(..10) {
            0..4 => Expression::int(ty, self.random.u8(..=most)),
            4..8 if most > 10 => counted.unwrap_or_else(|| self.parameter().convert(ty)),
            4..8 => self.parameter().convert(ty).apply_int(Binary::Rem, most + 1),
            _ => self.leaf(ty).apply_int(Binary::Rem, most + 1),
        }
    }
}
