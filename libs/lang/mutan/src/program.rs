//! A checked program. Its names are resolved and its constants expanded, so it has no scopes.

use std::fmt;

use ct_ir::{Binary, ChainOp, Junction, U256};
use ct_source::Span;
use index_vec::IndexVec;

use crate::ast::{Operation, Type, WORD_BYTES};

index_vec::define_index_type! { pub(crate) struct VariableId = u32; }
index_vec::define_index_type! { pub(crate) struct FunctionId = u32; }

/// A file, or a code block in one.
#[derive(Default)]
pub struct Program<'a> {
    /// In the order of the text.
    pub(crate) variables: IndexVec<VariableId, Variable<'a>>,
    pub(crate) functions: IndexVec<FunctionId, Function<'a>>,
    pub(crate) body: Block<'a>,
    pub(crate) has_assembly: bool,
    pub(crate) prints: bool,
    /// Whether it passes a code block to `create`.
    pub(crate) creates_from_code: bool,
    /// Whether it can end with a code block as its output.
    pub(crate) outputs_code: bool,
}

#[derive(Clone, Copy)]
pub(crate) struct Variable<'a> {
    pub name: &'a str,
    pub ty: Type,
    /// The number of elements, if it is an array.
    pub length: Option<u64>,
    /// Of the declaration.
    pub span: Span,
    /// The function of which it is a local. A global has none.
    pub owner: Option<FunctionId>,
    pub is_used_in_function: bool,
}

impl Variable<'_> {
    pub fn words(&self) -> u64 {
        self.length.unwrap_or(1)
    }

    pub fn bytes(&self) -> u64 {
        self.words().saturating_mul(WORD_BYTES)
    }
}

impl fmt::Display for Variable<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let length = self.length.map(|length| format!("[{length}]")).unwrap_or_default();
        write!(f, "{}{length} {}", self.ty.name, self.name)
    }
}

pub(crate) struct Function<'a> {
    pub name: &'a str,
    pub span: Span,
    pub param_count: usize,
    /// The parameters come first.
    pub locals: Vec<VariableId>,
    pub result: Type,
    pub body: Block<'a>,
}

pub(crate) type Block<'a> = Vec<Statement<'a>>;

pub(crate) enum Statement<'a> {
    Assign(Lvalue<'a>, Expression<'a>),
    /// Adds or subtracts 1.
    Step(Lvalue<'a>, Binary, Span),
    Evaluate(Expression<'a>),
    If {
        arms: Vec<Arm<'a>>,
        otherwise: Block<'a>,
    },
    While {
        keyword: Span,
        condition: Option<Expression<'a>>,
        body: Block<'a>,
    },
    /// From a function.
    Return(Expression<'a>),
    /// Ends the run, with one word of output or none.
    Exit(Span, Option<Expression<'a>>),
    /// Ends the run, with the code of a program as its output.
    ExitWithCode(Span, Box<Program<'a>>),
    /// Assembly that leaves the stack as it found it.
    Asm(Span, String),
}

pub(crate) struct Arm<'a> {
    pub setup: Block<'a>,
    pub condition: Expression<'a>,
    pub body: Block<'a>,
}

/// What can be read and assigned to.
pub(crate) enum Lvalue<'a> {
    Variable(VariableId),
    Element(VariableId, Box<Expression<'a>>),
    Storage(Box<Expression<'a>>),
}

pub(crate) struct Expression<'a> {
    pub kind: ExpressionKind<'a>,
    /// For a part of a constant, where the constant is used.
    pub span: Span,
}

pub(crate) enum ExpressionKind<'a> {
    Number(U256),
    Read(Lvalue<'a>),
    /// A word of the call data.
    Data(Box<Expression<'a>>),
    /// See [`crate::builtins::ContextValue`].
    ContextValue(ChainOp),
    /// An operand after this many `!`.
    Not(usize, Box<Expression<'a>>),
    Power(Vec<Expression<'a>>),
    Chain(Box<Expression<'a>>, Vec<(Operation, Expression<'a>)>),
    Junction(Junction, Vec<Expression<'a>>),
    Call(FunctionId, Vec<Expression<'a>>),
    Message(Box<Message<'a>>),
    /// The wei to send, and the creation code.
    Create(Box<Expression<'a>>, Script<'a>),
    Balance(Box<Expression<'a>>),
    /// The variable to hash, and how many of its bytes.
    Sha3(VariableId, Box<Expression<'a>>),
    /// The word, and the index.
    Byte(Box<Expression<'a>>, Box<Expression<'a>>),
    Print(Box<Expression<'a>>),
    Stop,
    Suicide(Box<Expression<'a>>),
}

/// `call` or `transact`. A buffer is `None` for `nil`.
pub(crate) struct Message<'a> {
    pub to: Expression<'a>,
    pub value: Expression<'a>,
    pub gas: Gas<'a>,
    pub input: Option<VariableId>,
    pub output: Option<VariableId>,
}

/// How much gas a message gets. Its position among the arguments says when it is evaluated.
pub(crate) enum Gas<'a> {
    All,
    BeforeValue(Expression<'a>),
    AfterValue(Expression<'a>),
}

pub(crate) enum Script<'a> {
    Bytes(Vec<u8>),
    Value(Box<Expression<'a>>),
    Code(Box<Program<'a>>),
}
