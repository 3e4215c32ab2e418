//! The syntax tree.

use std::fmt;

use ct_source::Span;
use ct_source::parse::Name;

#[derive(Debug)]
pub struct Program<'a> {
    pub functions: Vec<Function<'a>>,
    /// The start of the file, where an error of the whole program points.
    pub start: Span,
}

#[derive(Debug)]
pub struct Function<'a> {
    pub result: Type,
    pub name: Name<'a>,
    pub params: Vec<Param<'a>>,
    pub body: Block<'a>,
    pub span: Span,
}

#[derive(Debug)]
pub struct Param<'a> {
    pub ty: Type,
    pub name: Name<'a>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Type {
    Bool,
    Int,
    Array,
    Void,
}

impl Type {
    pub const ALL: [Self; 4] = [Self::Bool, Self::Int, Self::Array, Self::Void];

    pub fn keyword(self) -> &'static str {
        match self {
            Self::Bool => "bool",
            Self::Int => "int",
            Self::Array => "array",
            Self::Void => "void",
        }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.keyword())
    }
}

#[derive(Debug)]
pub struct Block<'a> {
    pub statements: Vec<Statement<'a>>,
    /// The closing brace.
    pub end: Span,
}

#[derive(Debug)]
pub enum Statement<'a> {
    Block(Block<'a>),
    Declare(Type, Vec<Name<'a>>),
    /// Each array with its size.
    DeclareArrays(Vec<(Name<'a>, Expression<'a>)>),
    Print(Vec<PrintItem<'a>>),
    Abort(Span, Vec<PrintItem<'a>>),
    If {
        arms: Vec<Guarded<'a>>,
        otherwise: Option<Block<'a>>,
    },
    While(Guarded<'a>),
    For {
        variable: Name<'a>,
        over: Expression<'a>,
        body: Block<'a>,
    },
    Assign {
        target: Name<'a>,
        index: Option<Box<Expression<'a>>>,
        value: Expression<'a>,
    },
    Expression(Expression<'a>),
    Return(Span, Option<Expression<'a>>),
}

#[derive(Debug)]
pub struct Guarded<'a> {
    pub condition: Expression<'a>,
    pub body: Block<'a>,
}

#[derive(Debug)]
pub enum PrintItem<'a> {
    Text(String, Span),
    Value(Expression<'a>),
}

#[derive(Debug)]
pub struct Expression<'a> {
    pub kind: ExpressionKind<'a>,
    pub span: Span,
}

#[derive(Debug)]
pub enum ExpressionKind<'a> {
    Bool(bool),
    Int(i64),
    /// The sign and digits of a literal that needs more than 64 bits.
    HugeInt(String),
    Variable(Name<'a>),
    Element(Name<'a>, Box<Expression<'a>>),
    SizeOf(Name<'a>),
    Input,
    Call(Name<'a>, Vec<Expression<'a>>),
    Negate(Box<Expression<'a>>),
    Not(Box<Expression<'a>>),
    Binary(Operator, Span, Box<[Expression<'a>; 2]>),
    /// The condition, then the two results.
    Choice(Box<[Expression<'a>; 3]>),
    /// Stands for text that has been reported.
    Error,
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
    Power,
}

macro_rules! spellings {
    ($($operator:ident $spelling:literal $precedence:literal,)*) => {
        impl Operator {
            /// An operator with its precedence. The language has none; this one only decides where
            /// an error suggests the missing parentheses.
            #[inline]
            pub fn spelled(text: &str) -> Option<(Self, u8)> {
                match text { $($spelling => Some((Self::$operator, $precedence)),)* _ => None }
            }

            pub fn spelling(self) -> &'static str {
                match self { $(Self::$operator => $spelling,)* }
            }
        }
    };
}

spellings! {
    Or "|" 1,
    And "&" 2,
    Equal "==" 3,
    NotEqual "!=" 3,
    Less "<" 3,
    LessOrEqual "<=" 3,
    Greater ">" 3,
    GreaterOrEqual ">=" 3,
    Add "+" 4,
    Subtract "-" 4,
    Multiply "*" 5,
    Divide "/" 5,
    Remainder "%" 5,
    Power "^" 6,
}
