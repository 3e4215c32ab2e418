//! Variables, and the members, elements and entries that can be reached from them.

use super::{Access, Generator};
use crate::contract_2::program::{Binary, Expression, Operation};
use crate::contract_2::types::{Type, U8, U256};

/// Which types will do.
pub type Wanted<'a> = &'a dyn Fn(&Type) -> bool;

impl Generator {
    pub(super) fn readable(&mut self, wanted: Wanted) -> Option<Expression> {
        self.place(&[Access::ReadOnly, Access::Writable, Access::Storage], wanted)
    }

    pub(super) fn writable(&mut self, wanted: Wanted) -> Option<Expression> {
        self.place(&[Access::Writable, Access::Storage], wanted)
    }

    pub(super) fn stored(&mut self, wanted: Wanted) -> Option<Expression> {
        self.place(&[Access::Storage], wanted)
    }

    pub(super) fn place(&mut self, accesses: &[Access], wanted: Wanted) -> Option<Expression> {
        let mut candidates = self.scope.clone();
        candidates.retain(|it| accesses.contains(&it.access) && it.variable.ty.holds(wanted));
        let binding = self.pick_any(&candidates)?;
        Some(self.part(binding.variable.read(), wanted))
    }

    /// `whole` or a part of it. Its type must hold one that is wanted.
    pub(super) fn part(&mut self, whole: Expression, wanted: Wanted) -> Expression {
        let parts = whole.ty.parts().to_vec();
        let mut positions: Vec<usize> = (0..parts.len()).collect();
        positions.retain(|&position| parts[position].holds(wanted));
        if positions.is_empty() || wanted(&whole.ty) && self.chance(45) {
            return whole;
        }
        let position = self.pick(&positions);
        let part = match &whole.ty {
            Type::Struct(..) => {
                Expression::new(&parts[position], Operation::Member(position), [whole])
            }
            _ => self.indexed(whole, &parts[position]),
        };
        self.part(part, wanted)
    }

    /// The definition leaves open what `a[f()]` reads if `f` writes `a`, so an index has no call.
    pub(super) fn indexed(&mut self, whole: Expression, part_type: &Type) -> Expression {
        let key = match &whole.ty {
            Type::Dict(key, _) if self.chance(60) => {
                Expression::new(key, Operation::Literal(self.usual_key(key)), [])
            }
            Type::Dict(key, _) => self.simple_value(key),
            _ => self.index(&whole),
        };
        Expression::new(part_type, Operation::Index, [whole, key])
    }

    /// An index that is usually in range.
    fn index(&mut self, sequence: &Expression) -> Expression {
        let fixed_length = match sequence.ty {
            Type::FixedArray(_, length) => Some(length),
            _ => None,
        };
        let variable = self.whole_variable(&Type::is_integer);
        match (variable, fixed_length) {
            (Some(variable), _) if self.chance(5) => variable,
            (Some(variable), Some(length)) if self.chance(50) => {
                let length = Expression::number(&variable.ty, length);
                Expression::arithmetic(variable, Binary::Rem, length)
            }
            (Some(variable), None) if is_path(sequence) && self.chance(60) => {
                let length = Expression::new(&U256, Operation::Length, [sequence.clone()]);
                let word = Expression::new(&U256, Operation::Wrap, [variable]);
                Expression::arithmetic(word, Binary::Rem, length)
            }
            _ => Expression::number(&U8, self.random.usize(..fixed_length.unwrap_or(2))),
        }
    }

    /// A variable with no index after it. The latest is the likeliest, as it may count a loop.
    pub(super) fn whole_variable(&mut self, wanted: Wanted) -> Option<Expression> {
        let mut candidates = self.scope.clone();
        candidates.retain(|binding| wanted(&binding.variable.ty));
        let binding = if self.chance(40) { candidates.pop() } else { self.pick_any(&candidates) };
        Some(binding?.variable.read())
    }

    fn simple_value(&mut self, ty: &Type) -> Expression {
        self.whole_variable(&|it| it == ty).unwrap_or_else(|| self.literal(ty))
    }
}

/// Whether an expression only names a place, so that it is cheap to repeat.
pub fn is_path(expression: &Expression) -> bool {
    match expression.operation {
        Operation::Variable(_) => true,
        Operation::Member(_) | Operation::Index => is_path(&expression.operands[0]),
        _ => false,
    }
}
