//! The syntax tree. A run of operators, of `?:` or of `else if` is a list, so only brackets add depth.

use ct_source::Span;
use ct_source::parse::Name;
use dashu_int::IBig;

use crate::program::{BinaryOp, Comparison, UnaryOp};

pub struct File<'a> {
    /// The file's name, at the empty span where it starts.
    pub start: Name<'a>,
    /// The path in each import of this file.
    pub imported_at: Vec<Span>,
    pub items: Vec<Item<'a>>,
}

/// A declaration, at the top of a file or in a contract.
pub struct Item<'a> {
    pub name: Name<'a>,
    pub kind: ItemKind<'a>,
    pub attributes: Vec<Attribute>,
    /// The word `public`.
    pub public: Option<Span>,
    pub extent: Span,
}

pub enum ItemKind<'a> {
    Contract { bases: Vec<Name<'a>>, members: Vec<Item<'a>> },
    Function(Function<'a>),
    Const(TypeExpr<'a>, Expr<'a>),
    Field { ty: TypeExpr<'a>, is_let: bool },
    Struct(Vec<Param<'a>>),
    Enum(Vec<Name<'a>>),
    Event(Vec<Param<'a>>),
    Error(Vec<Param<'a>>),
}

pub struct Attribute {
    pub kind: AttributeKind,
    pub span: Span,
}

#[derive(PartialEq)]
pub enum AttributeKind {
    Payable,
    View,
    Locked,
    Named(String),
}

pub struct Function<'a> {
    pub role: Role,
    pub params: Vec<Param<'a>>,
    pub results: Vec<TypeExpr<'a>>,
    /// A constructor's arguments for those of its bases.
    pub base_calls: Vec<(Name<'a>, Vec<Expr<'a>>)>,
    pub body: Option<Block<'a>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Plain,
    Constructor,
    Receive,
    Fallback,
}

/// A parameter, or a member of a struct.
pub struct Param<'a> {
    pub name: Name<'a>,
    pub ty: TypeExpr<'a>,
    /// The word `indexed`.
    pub indexed: Option<Span>,
}

pub struct TypeExpr<'a> {
    pub base: BaseType<'a>,
    /// Each pair of brackets after it, with the length in them.
    pub dimensions: Vec<Option<Expr<'a>>>,
    pub span: Span,
}

pub enum BaseType<'a> {
    /// With the contract that declares it, if that is written.
    Named(Option<Name<'a>>, Name<'a>),
    Dict(Box<[TypeExpr<'a>; 2]>),
}

pub struct Block<'a> {
    pub statements: Vec<Statement<'a>>,
    /// The token that ends it.
    pub end: Span,
}

pub struct Statement<'a> {
    pub kind: StatementKind<'a>,
    pub span: Span,
}

pub enum StatementKind<'a> {
    Declare {
        is_var: bool,
        names: Vec<Name<'a>>,
        ty: Option<TypeExpr<'a>>,
        value: Option<Expr<'a>>,
    },
    Reference(Name<'a>, Expr<'a>),
    /// The target may be a tuple. The operator is that of `+=` and the like.
    Assign(Expr<'a>, Option<(BinaryOp, Span)>, Expr<'a>),
    Evaluate(Expr<'a>),
    Delete(Expr<'a>),
    If(Vec<(Expr<'a>, Block<'a>)>, Option<Block<'a>>),
    While(Expr<'a>, Block<'a>),
    /// With the end of the range, if it is one.
    For(Name<'a>, Expr<'a>, Option<Expr<'a>>, Block<'a>),
    Break,
    Continue,
    Switch(Expr<'a>, Vec<(Vec<Expr<'a>>, Block<'a>)>, Option<Block<'a>>),
    Return(Option<Expr<'a>>),
    /// The expression is meant to be a call of an event.
    Emit(Expr<'a>),
    Throw(Option<Expr<'a>>),
    /// One that did not parse, and has been reported.
    Broken,
}

pub struct Expr<'a> {
    pub kind: ExprKind<'a>,
    pub span: Span,
}

pub enum ExprKind<'a> {
    Number(Number),
    Bool(bool),
    String(Vec<u8>),
    Hex(Vec<u8>),
    Name(Name<'a>),
    This,
    Tuple(Vec<Expr<'a>>),
    Array(Vec<Expr<'a>>),
    Unary(UnaryOp, Box<Expr<'a>>),
    /// A first operand and operators, applied from left to right.
    Chain(Box<Expr<'a>>, Vec<Link<'a>>),
    Conditional(Vec<(Expr<'a>, Expr<'a>)>, Box<Expr<'a>>),
    Member(Box<Expr<'a>>, Name<'a>),
    Index(Box<[Expr<'a>; 2]>),
    Slice(Box<[Expr<'a>; 3]>),
    Call(Box<Expr<'a>>, Arguments<'a>),
    /// `abi.decode<T>(data)`, with the parts of `T`.
    Decode(Vec<TypeExpr<'a>>, Arguments<'a>),
    /// Without arguments, it makes an array.
    New(Box<TypeExpr<'a>>, Option<Arguments<'a>>),
}

#[derive(Clone)]
pub struct Number {
    pub value: IBig,
    /// For a number in hex with an even count of digits: how many bytes those make.
    pub hex_bytes: Option<usize>,
}

pub struct Arguments<'a> {
    /// Such as `{value: 1}`.
    pub options: Vec<(Name<'a>, Expr<'a>)>,
    pub values: Vec<Expr<'a>>,
}

pub type Link<'a> = ct_source::parse::Link<Operator, Expr<'a>>;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Operator {
    Binary(BinaryOp),
    Compare(Comparison),
    And,
    Or,
}

/// Each operator with its spelling and its precedence. A higher one binds tighter.
pub const OPERATORS: [(&str, Operator, u8); 22] = {
    use {
        BinaryOp::*,
        Comparison::*,
        Operator::{Binary, Compare},
    };
    [
        ("||", Operator::Or, 1),
        ("&&", Operator::And, 2),
        ("==", Compare(Equal), 3),
        ("!=", Compare(NotEqual), 3),
        ("<", Compare(Less), 3),
        ("<=", Compare(LessOrEqual), 3),
        (">", Compare(Greater), 3),
        (">=", Compare(GreaterOrEqual), 3),
        ("|", Binary(Or), 4),
        ("^", Binary(Xor), 5),
        ("&", Binary(And), 6),
        ("<<", Binary(ShiftLeft), 7),
        (">>", Binary(ShiftRight), 7),
        ("+", Binary(Add), 8),
        ("-", Binary(Sub), 8),
        ("+%", Binary(WrappingAdd), 8),
        ("-%", Binary(WrappingSub), 8),
        ("*", Binary(Mul), 9),
        ("/", Binary(Div), 9),
        ("%", Binary(Rem), 9),
        ("*%", Binary(WrappingMul), 9),
        ("**", Binary(Pow), 10),
    ]
};

impl Operator {
    pub fn spelling(self) -> &'static str {
        OPERATORS.iter().find(|row| row.1 == self).expect("every operator has a row").0
    }
}

impl UnaryOp {
    pub fn spelling(self) -> &'static str {
        match self {
            Self::Negate => "-",
            Self::Not => "!",
            Self::Complement => "~",
        }
    }
}
