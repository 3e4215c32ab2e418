//! The syntax tree. Runs of operators and of `else if` are lists, so only brackets add depth.

use ct_source::Span;
use ct_source::parse::{self, Name};

#[derive(Debug)]
pub struct Program<'a> {
    pub items: Vec<Item<'a>>,
}

#[derive(Debug)]
pub enum Item<'a> {
    Contract { name: Name<'a>, items: Vec<Item<'a>>, span: Span },
    Function(Function<'a>),
}

#[derive(Debug)]
pub struct Function<'a> {
    pub name: Name<'a>,
    pub params: Vec<Binding<'a>>,
    pub body: Block<'a>,
    pub span: Span,
}

/// A parameter or a variable, as declared.
#[derive(Debug)]
pub struct Binding<'a> {
    pub name: Name<'a>,
    pub annotation: Option<Name<'a>>,
}

impl std::fmt::Display for Binding<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str(self.name.text)?;
        self.annotation.iter().try_for_each(|annotation| write!(f, ": {}", annotation.text))
    }
}

pub type Block<'a> = Vec<Statement<'a>>;

#[derive(Debug)]
pub enum Statement<'a> {
    Expression(Expression<'a>),
    Var(Binding<'a>, Option<Expression<'a>>),
    If { arms: Vec<Guarded<'a>>, otherwise: Block<'a> },
    While(Guarded<'a>),
    Switch { subject: Expression<'a>, cases: Vec<Case<'a>>, default: Block<'a> },
    Return(Span, Option<Expression<'a>>),
}

#[derive(Debug)]
pub struct Guarded<'a> {
    pub condition: Expression<'a>,
    pub body: Block<'a>,
}

#[derive(Debug)]
pub struct Case<'a> {
    pub value: i32,
    pub span: Span,
    pub body: Block<'a>,
}

#[derive(Debug)]
pub struct Expression<'a> {
    pub kind: ExpressionKind<'a>,
    pub span: Span,
}

#[derive(Debug)]
pub enum ExpressionKind<'a> {
    Int(i32),
    String(String),
    Variable(Name<'a>),
    /// `contracts.function(args)`
    Call {
        contracts: Vec<Name<'a>>,
        function: Name<'a>,
        args: Vec<Expression<'a>>,
    },
    /// The operators are listed as written, so the last applies first.
    Prefixed(Vec<(Prefix, Span)>, Box<Expression<'a>>),
    /// Has no `&&` or `||` among its links.
    Chain(Box<Expression<'a>>, Vec<Link<'a>>),
    /// `a && b && …`
    All(Vec<Expression<'a>>),
    /// `a || b || …`
    Any(Vec<Expression<'a>>),
    /// `a = b = … = value`
    Assign(Vec<Name<'a>>, Box<Expression<'a>>),
}

pub type Link<'a> = parse::Link<Operator, Expression<'a>>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Prefix {
    Minus,
    Not,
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
}

impl Operator {
    /// Each operator with its spelling and its precedence; higher binds tighter.
    pub const TABLE: [(Self, &'static str, u8); 13] = [
        (Self::Or, "||", 1),
        (Self::And, "&&", 2),
        (Self::Equal, "==", 3),
        (Self::NotEqual, "!=", 3),
        (Self::Less, "<", 4),
        (Self::LessOrEqual, "<=", 4),
        (Self::Greater, ">", 4),
        (Self::GreaterOrEqual, ">=", 4),
        (Self::Add, "+", 5),
        (Self::Subtract, "-", 5),
        (Self::Multiply, "*", 6),
        (Self::Divide, "/", 6),
        (Self::Remainder, "%", 6),
    ];

    pub fn spelling(self) -> &'static str {
        Self::TABLE[self as usize].1
    }

    pub fn takes_strings(self) -> bool {
        matches!(self, Self::Or | Self::And | Self::Equal | Self::NotEqual)
    }
}
