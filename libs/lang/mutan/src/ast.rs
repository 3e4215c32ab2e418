//! The syntax tree. Runs of operators and of `else if` are lists, so only brackets add depth.

use ct_evm::asm::InlineBlock;
use ct_ir::{Binary, Comparison, Junction, U256};
use ct_source::parse::{self, Name};
use ct_source::{SourceFile, Span};
use rustc_hash::FxHashMap;

pub use crate::builtins::Member;

pub(crate) const WORD_BYTES: u64 = 32;
pub(crate) const WORD_BITS: usize = 256;

pub struct File<'a> {
    pub source: &'a SourceFile,
    pub body: Block<'a>,
    /// By the span of each [`Statement::Asm`].
    pub asm_blocks: FxHashMap<Span, InlineBlock<'a>>,
    /// The first `#` that starts a comment or a definition.
    pub first_hash: Option<Span>,
}

pub type Block<'a> = Vec<Statement<'a>>;

/// A block that has a scope of its own.
pub struct Scoped<'a> {
    pub statements: Block<'a>,
    pub opening: Span,
    /// The `}`, or the last token if that is missing.
    pub closing: Span,
}

pub enum Statement<'a> {
    Declare(Box<Declaration<'a>>, Option<Initialiser<'a>>),
    Constant(Box<Constant<'a>>),
    Function(Box<Function<'a>>),
    /// The target, and the value.
    Assign(Expression<'a>, Expression<'a>),
    /// `place++` adds 1, and `place--` subtracts it.
    Step(Expression<'a>, Binary, Span),
    Expression(Expression<'a>),
    Block(Scoped<'a>),
    If {
        arms: Vec<Arm<'a>>,
        otherwise: Block<'a>,
    },
    For(Box<Loop<'a>>),
    Return(Expression<'a>),
    /// The keyword, and the output.
    Exit(Span, Option<Expression<'a>>),
    Asm(Span),
}

/// `if setup; condition { body }`
pub struct Arm<'a> {
    pub setup: Option<Statement<'a>>,
    pub condition: Expression<'a>,
    pub body: Block<'a>,
}

/// `for setup; condition; step { body }`
pub struct Loop<'a> {
    pub keyword: Span,
    pub setup: Option<Statement<'a>>,
    pub condition: Option<Expression<'a>>,
    pub step: Option<Statement<'a>>,
    pub body: Block<'a>,
}

pub struct Declaration<'a> {
    pub name: Name<'a>,
    pub ty: Type,
    /// For an array, a number or the name of a constant.
    pub length: Option<Expression<'a>>,
    pub span: Span,
}

pub enum Initialiser<'a> {
    Value(Expression<'a>),
    /// The first elements of an array, and the span of the braces.
    List(Vec<Expression<'a>>, Span),
}

/// `#define name value` or `const name = value`
pub struct Constant<'a> {
    pub name: Name<'a>,
    pub value: Expression<'a>,
    pub span: Span,
}

/// `func name(params) result { body }`
pub struct Function<'a> {
    pub name: Name<'a>,
    pub params: Vec<Declaration<'a>>,
    pub result: Option<Type>,
    pub body: Scoped<'a>,
    pub span: Span,
}

/// Types differ only in how many low bits of a value they keep.
#[derive(Clone, Copy)]
pub struct Type {
    pub name: &'static str,
    pub bits: usize,
}

impl Type {
    /// The one type of the later dialect.
    pub const VAR: Self = Self { name: "var", bits: WORD_BITS };

    pub const ALL: [Self; 11] = [
        Self::VAR,
        Self { name: "bool", bits: 1 },
        Self { name: "int8", bits: 8 },
        Self { name: "int16", bits: 16 },
        Self { name: "int32", bits: 32 },
        Self { name: "int64", bits: 64 },
        Self { name: "addr", bits: 160 },
        Self { name: "int256", bits: WORD_BITS },
        Self { name: "int", bits: WORD_BITS },
        Self { name: "big", bits: WORD_BITS },
        Self { name: "string", bits: WORD_BITS },
    ];

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|ty| ty.name == name)
    }

    pub fn is_var(self) -> bool {
        self.name == Self::VAR.name
    }

    pub fn largest(self) -> U256 {
        U256::MAX >> (WORD_BITS - self.bits)
    }
}

pub struct Expression<'a> {
    pub kind: ExpressionKind<'a>,
    pub span: Span,
}

pub enum ExpressionKind<'a> {
    /// A number, a string, `true`, `false` or `nil`, and how it was written.
    Literal(U256, &'a str),
    /// A hex literal where it may be the script of `create`, and so may have any length.
    Hex(Vec<u8>, &'a str),
    /// A variable or a constant.
    Name(Name<'a>),
    Member(&'static Member),
    /// A name or a member, and the index after it.
    Index(Box<Expression<'a>>, Box<Expression<'a>>),
    /// An operand after this many `!`.
    Not(usize, Box<Expression<'a>>),
    /// `a ** b ** …`, which groups to the right; and the first operator that is spelled `^`.
    Power(Vec<Expression<'a>>, Option<Span>),
    Chain(Box<Expression<'a>>, Vec<Link<'a>>),
    Junction(Junction, Vec<Expression<'a>>),
    /// Of a function of the program, or of a built-in one.
    Call(Name<'a>, Vec<Expression<'a>>),
    /// `compile { … }`. It stands only after `return` or `exit`, or as the script of `create`.
    Code(Scoped<'a>),
}

pub type Link<'a> = parse::Link<Operator, Expression<'a>>;

/// An operator that groups to the left and evaluates both operands.
#[derive(Clone, Copy)]
pub struct Operator {
    pub spelling: &'static str,
    /// Higher binds tighter.
    pub precedence: u8,
    pub operation: Operation,
}

#[derive(Clone, Copy)]
pub enum Operation {
    Compute(Binary),
    Compare(Comparison),
}

impl Operator {
    pub fn spelled(text: &str) -> Option<Self> {
        use Operation::{Compare, Compute};
        const TABLE: [(&str, u8, Operation); 15] = [
            ("*", 3, Compute(Binary::Mul)),
            ("/", 3, Compute(Binary::UDivOrZero)),
            ("%", 3, Compute(Binary::URemOrZero)),
            ("&", 3, Compute(Binary::And)),
            ("<<", 3, Compute(Binary::Shl)),
            (">>", 3, Compute(Binary::UShr)),
            ("+", 2, Compute(Binary::Add)),
            ("-", 2, Compute(Binary::Sub)),
            ("|", 2, Compute(Binary::Or)),
            ("==", 1, Compare(Comparison::Eq)),
            ("!=", 1, Compare(Comparison::Ne)),
            ("<", 1, Compare(Comparison::ULt)),
            ("<=", 1, Compare(Comparison::ULe)),
            (">", 1, Compare(Comparison::UGt)),
            (">=", 1, Compare(Comparison::UGe)),
        ];
        let &(spelling, precedence, operation) = TABLE.iter().find(|row| row.0 == text)?;
        Some(Self { spelling, precedence, operation })
    }
}
