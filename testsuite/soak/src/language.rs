//! What each language has, as its page of the manual says.

use std::fmt;

use clap::ValueEnum;
use serde::{Deserialize, Serialize};

use crate::operator::Binary::{self, *};
use crate::operator::Unary;
use crate::types::{LONG, Type, WORD};

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum, Serialize, Deserialize)]
pub enum Language {
    Contract,
    Little,
    /// Little with `--int big`
    LittleBig,
    EasyC,
    Ecll,
    Mutan,
}

/// Rows of operators with their spellings, the tightest first.
type Precedence = &'static [&'static [(Binary, &'static str)]];

#[rustfmt::skip]
const CONTRACT: Precedence = &[
    &[(Mul, "*"), (Div, "/"), (Rem, "%")],
    &[(Add, "+"), (Sub, "-")],
    &[(Lt, "<"), (Le, "<="), (Gt, ">"), (Ge, ">=")],
    &[(Eq, "=="), (Ne, "!=")],
    &[(AndThen, "&&")],
    &[(OrElse, "||")],
];

#[rustfmt::skip]
const LITTLE: Precedence = &[&[
    (Pow, "^"), (Mul, "*"), (Div, "/"), (Rem, "%"), (Add, "+"), (Sub, "-"), (And, "&"), (Or, "|"),
    (Lt, "<"), (Le, "<="), (Gt, ">"), (Ge, ">="), (Eq, "=="), (Ne, "!="),
]];

#[rustfmt::skip]
const EASY_C: Precedence = &[
    &[(Mul, "*"), (Div, "/"), (Rem, "%")],
    &[(Add, "+"), (Sub, "-")],
    &[(Shl, "<<"), (Shr, ">>")],
    &[(And, "&")],
    &[(Xor, "^")],
    &[(Or, "|")],
    &[(Lt, "<"), (Le, "<="), (Gt, ">"), (Ge, ">="), (Eq, "="), (Ne, "!="), (Same, "==")],
    &[(AndThen, "&&")],
    &[(OrElse, "||")],
];

/// ECLL evaluates both sides of `&&` and `||`, which cannot show: no operand here has an effect.
#[rustfmt::skip]
const ECLL: Precedence = &[
    &[(Pow, "^")],
    &[(Mul, "*"), (Div, "/"), (Rem, "%"), (SignedDiv, "s/"), (SignedRem, "s%")],
    &[(Add, "+"), (Sub, "-")],
    &[(Lt, "<"), (Le, "<="), (Gt, ">"), (Ge, ">=")],
    &[(Eq, "=="), (Ne, "!=")],
    &[(AndThen, "&&")],
    &[(OrElse, "||")],
];

#[rustfmt::skip]
const MUTAN: Precedence = &[
    &[(Pow, "^")],
    &[(Mul, "*"), (Div, "/"), (Rem, "%"), (And, "&"), (Shl, "<<"), (Shr, ">>")],
    &[(Add, "+"), (Sub, "-"), (Or, "|")],
    &[(Lt, "<"), (Le, "<="), (Gt, ">"), (Ge, ">="), (Eq, "=="), (Ne, "!=")],
    &[(AndThen, "&&")],
    &[(OrElse, "||")],
];

impl Language {
    pub fn all() -> &'static [Self] {
        Self::value_variants()
    }

    pub(crate) fn is_little(self) -> bool {
        matches!(self, Self::Little | Self::LittleBig)
    }

    /// Such a language has storage, and takes its arguments from the call data.
    pub fn is_for_chain(self) -> bool {
        matches!(self, Self::Ecll | Self::Mutan)
    }

    /// How many ways of spelling its printer has.
    pub(crate) fn dialects(self) -> u8 {
        if self.is_for_chain() { 6 } else { 3 }
    }

    /// The types in which it computes. The first is that of `main`.
    pub fn numbers(self) -> &'static [Type] {
        use Type::*;
        match self {
            Self::Contract => &[Signed(32)],
            Self::Little => &[LONG],
            Self::LittleBig => &[Unbounded],
            Self::EasyC => &[
                Signed(32),
                LONG,
                Unsigned(32),
                Unsigned(64),
                Signed(16),
                Unsigned(8),
                Double,
                Float,
            ],
            Self::Ecll | Self::Mutan => &[WORD],
        }
    }

    pub fn int(self) -> Type {
        self.numbers()[0]
    }

    /// The type of an index or a size.
    pub fn index(self) -> Type {
        if self == Self::EasyC { Type::Unsigned(32) } else { self.int() }
    }

    /// The type of a comparison.
    pub fn truth(self) -> Type {
        if self.is_little() || self == Self::EasyC { Type::Bool } else { self.int() }
    }

    fn precedence(self) -> Precedence {
        match self {
            Self::Contract => CONTRACT,
            Self::Little | Self::LittleBig => LITTLE,
            Self::EasyC => EASY_C,
            Self::Ecll => ECLL,
            Self::Mutan => MUTAN,
        }
    }

    /// The spelling of one of its operators, and the row of that.
    pub fn spelling(self, operator: Binary) -> (&'static str, usize) {
        let find = |(level, row): (usize, &&[(Binary, &'static str)])| {
            row.iter().find(|(it, _)| *it == operator).map(|&(_, spelling)| (spelling, level))
        };
        self.precedence().iter().enumerate().find_map(find).expect("the language has the operator")
    }

    /// Its operators on two values of a type.
    pub fn binary_operators(self, ty: Type) -> impl Iterator<Item = Binary> {
        let all = self.precedence().iter().copied().flatten().map(|&(operator, _)| operator);
        all.filter(move |operator| match operator {
            Same => true,
            _ if ty == Type::Node => false,
            Eq | Ne => true,
            AndThen | OrElse => ty == self.truth(),
            And | Or | Xor => !ty.is_real(),
            Shl | Shr => ty.is_whole(),
            _ => ty.is_number(),
        })
    }

    pub fn unary_operators(self, ty: Type) -> impl Iterator<Item = Unary> {
        let all = [
            (Unary::Negate, ty.is_number() && self != Self::Mutan),
            (Unary::Not, ty == self.truth()),
            (Unary::Complement, !ty.is_real() && self == Self::EasyC),
        ];
        all.into_iter().filter_map(|(operator, applies)| applies.then_some(operator))
    }
}

impl fmt::Display for Language {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(self.to_possible_value().expect("none is skipped").get_name())
    }
}
