//! The end of a function, which makes its result depend on what it has computed.

use super::Generator;
use crate::language::Language;
use crate::program::{Binary, Block, Expression, Operation, Statement};
use crate::types::{LONG, Type};

const PRIME: u32 = 1_000_000_007;
/// A statement that fails is taken out, and only so many values go with it.
const VALUES_A_STATEMENT: usize = 4;

impl Generator {
    pub(super) fn digest(&mut self, result: Type, is_main: bool) -> Block {
        if result == Type::Void {
            return Vec::new();
        }
        if result == Type::Node || !is_main && self.chance(25) {
            return vec![self.return_statement()];
        }
        let ty = if self.language == Language::EasyC { LONG } else { self.language.int() };
        let mut values = Vec::from_iter(self.scope.locals.iter().map(|it| self.read(it.variable)));
        values.extend(self.globals.iter().copied().filter(|_| is_main).map(Self::global));
        // Some die early, which leaves dead code to drop.
        values.retain(|_| self.chance(90));
        let (arrays, values): (Vec<_>, Vec<_>) =
            values.into_iter().partition(|it| it.ty.element().is_some());

        let sum = self.new_variable(ty);
        let mix = |sum: Expression, value| sum.apply_int(Binary::Mul, 31).apply(Binary::Add, value);
        let mut block = vec![Statement::Declare(sum, Expression::int(ty, 0))];
        let (truths, values): (Vec<_>, Vec<_>) =
            values.into_iter().partition(|it| it.ty == Type::Bool);
        for chunk in values.chunks(VALUES_A_STATEMENT) {
            let terms = chunk.iter().map(|value| summary(value.clone(), ty));
            block.push(Statement::assign(sum, terms.fold(sum.into(), mix)));
        }
        for truth in truths {
            let mixed = mix(sum.into(), Expression::int(ty, 1));
            block.push(Statement::when(truth, vec![Statement::assign(sum, mixed)]));
        }
        let shows_arrays = is_main || self.language == Language::Mutan;
        for array in arrays.into_iter().filter(|_| shows_arrays) {
            block.extend(self.each_element(array, |_, element, _| {
                Statement::assign(sum, mix(sum.into(), summary(element, ty)))
            }));
        }
        let sum = Expression::from(sum);
        block.push(Statement::Return(Some(match result {
            Type::Bool => sum.apply_int(Binary::Rem, 7).compare(
                self.language,
                Binary::Lt,
                Expression::int(ty, 2),
            ),
            _ if result == ty => sum,
            _ => sum.apply_int(Binary::Rem, PRIME).convert(result),
        })));
        block
    }
}

/// A number or a node as a whole number.
pub(super) fn summary(value: Expression, ty: Type) -> Expression {
    match value.ty {
        Type::Node => {
            let field = |node, name| Generator::named_field(node, name);
            let others = [
                field(value.clone(), "tag"),
                field(value.clone(), "count"),
                field(field(value.clone(), "next"), "total"),
                Expression::new(
                    Type::Unsigned(32),
                    Operation::Length,
                    [field(value.clone(), "items")],
                ),
            ];
            others
                .into_iter()
                .fold(field(value, "total"), |sum, it| sum.apply(Binary::Add, it.convert(ty)))
        }
        real if real.is_real() => {
            let [modulus, scale] = [65536.0, 1e9].map(|it| Expression::real(real, it));
            value.apply(Binary::Rem, modulus).apply(Binary::Mul, scale).convert(ty)
        }
        _ => value.convert(ty),
    }
}
