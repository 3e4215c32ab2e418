//! The syntax tree. Its constructors flatten what they are given, so that a program has one tree
//! whichever syntax it is written in.

use ct_ir::U256;
use ct_source::Span;
use ct_source::parse::{self, Name};

#[derive(Debug)]
pub struct Program<'a> {
    pub body: Block<'a>,
}

pub type Block<'a> = Vec<Statement<'a>>;

#[derive(Debug)]
pub enum Statement<'a> {
    /// With several targets, the value is a call that gives as many results.
    Assign {
        targets: Vec<Expression<'a>>,
        value: Expression<'a>,
    },
    /// `target += value` and its like.
    Update {
        target: Expression<'a>,
        operator: Operator,
        value: Expression<'a>,
    },
    Call(Call<'a>),
    If {
        arms: Vec<Guarded<'a>>,
        otherwise: Block<'a>,
    },
    While(Guarded<'a>),
    /// `exit`, or `return` with its value.
    Exit(Span, Option<Expression<'a>>),
}

impl<'a> Statement<'a> {
    /// An `if` that is alone in the `else` becomes further arms.
    pub(crate) fn conditional(mut arms: Vec<Guarded<'a>>, mut otherwise: Block<'a>) -> Self {
        if let [Self::If { arms: more, otherwise: last }] = &mut otherwise[..] {
            arms.append(more);
            otherwise = std::mem::take(last);
        }
        Self::If { arms, otherwise }
    }
}

#[derive(Debug)]
pub struct Guarded<'a> {
    pub condition: Expression<'a>,
    pub body: Block<'a>,
}

#[derive(Debug)]
pub struct Call<'a> {
    pub callee: Name<'a>,
    pub args: Vec<Expression<'a>>,
}

#[derive(Debug)]
pub struct Expression<'a> {
    pub kind: ExpressionKind<'a>,
    pub span: Span,
}

pub type Link<'a> = parse::Link<Operator, Expression<'a>>;

#[derive(Debug)]
pub enum ExpressionKind<'a> {
    Number(U256),
    /// A variable, a constant or a built-in.
    Name(Name<'a>),
    Call(Call<'a>),
    /// `base[a][b]…`, with at least one index.
    Index(Box<Expression<'a>>, Vec<Expression<'a>>),
    Negate(Box<Expression<'a>>),
    Not(Box<Expression<'a>>),
    /// Operations applied from left to right.
    Chain(Box<Expression<'a>>, Vec<Link<'a>>),
    /// `a ^ b ^ …`, applied from right to left.
    Power(Vec<Expression<'a>>),
    /// `[]`
    NoData,
}

impl<'a> Expression<'a> {
    pub(crate) fn chain(first: Self, mut links: Vec<Link<'a>>) -> Self {
        let span = links.last().map_or(first.span, |last| first.span.to(last.operand.span));
        let kind = match first.kind {
            ExpressionKind::Chain(start, mut earlier) => {
                earlier.append(&mut links);
                ExpressionKind::Chain(start, earlier)
            }
            _ => ExpressionKind::Chain(first.into(), links),
        };
        Self { kind, span }
    }

    pub(crate) fn power(mut operands: Vec<Self>, last: Self) -> Self {
        let Some(first) = operands.first() else { return last };
        let span = first.span.to(last.span);
        match last.kind {
            ExpressionKind::Power(more) => operands.extend(more),
            _ => operands.push(last),
        }
        Self { kind: ExpressionKind::Power(operands), span }
    }

    pub(crate) fn indexed(self, index: Self, span: Span) -> Self {
        let kind = match self.kind {
            ExpressionKind::Index(base, mut indexes) => {
                indexes.push(index);
                ExpressionKind::Index(base, indexes)
            }
            _ => ExpressionKind::Index(self.into(), vec![index]),
        };
        Self { kind, span }
    }

    pub(crate) fn is_no_data(&self) -> bool {
        matches!(self.kind, ExpressionKind::NoData)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Or,
    And,
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    SignedDivide,
    SignedRemainder,
}

impl Operator {
    /// Each operator with its spellings and precedence.
    const TABLE: [(Self, &[&str], u8); 15] = [
        (Self::Or, &["||", "or"], 1),
        (Self::And, &["&&", "and"], 2),
        (Self::Equal, &["=="], 3),
        (Self::NotEqual, &["!="], 3),
        (Self::Less, &["<"], 4),
        (Self::LessOrEqual, &["<="], 4),
        (Self::Greater, &[">"], 4),
        (Self::GreaterOrEqual, &[">="], 4),
        (Self::Add, &["+"], 5),
        (Self::Subtract, &["-"], 5),
        (Self::Multiply, &["*"], 6),
        (Self::Divide, &["/"], 6),
        (Self::Remainder, &["%"], 6),
        (Self::SignedDivide, &["s/"], 6),
        (Self::SignedRemainder, &["s%"], 6),
    ];

    pub(crate) fn spelled(text: &str) -> Option<(Self, u8)> {
        Self::TABLE.iter().find(|row| row.1.contains(&text)).map(|row| (row.0, row.2))
    }

    /// The operator within `+=`, `-=`, `*=` or `/=`.
    pub(crate) fn updating(text: &str) -> Option<Self> {
        let sign = text.strip_suffix('=').filter(|sign| matches!(*sign, "+" | "-" | "*" | "/"))?;
        Some(Self::spelled(sign)?.0)
    }

    pub fn spelling(self) -> &'static str {
        Self::TABLE[self as usize].1[0]
    }

    pub(crate) fn compares(self) -> bool {
        matches!(Self::TABLE[self as usize].2, 3 | 4)
    }
}
