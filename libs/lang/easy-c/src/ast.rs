//! The syntax tree of one file.

use ct_source::Span;
use ct_source::parse::{Link, Name};

pub use crate::operator::{Binary, Unary};
pub use crate::scalar::{Number, Scalar};

#[derive(Debug)]
pub struct File<'a> {
    pub declarations: Vec<Declaration<'a>>,
    /// Whether it comes with the compiler.
    pub is_supplied: bool,
    /// The name of the file, with the place where its text starts.
    pub start: Name<'a>,
    /// The operands of the directives that load it.
    pub named_at: &'a [Span],
}

#[derive(Debug)]
pub enum Declaration<'a> {
    /// `easy_c`, `library`, `include`, `require` or `load`, and its operand without quotes.
    Directive(Name<'a>, Name<'a>),
    Define(Define<'a>),
    Object(Object<'a>),
    DefinesPrefix(DefinesPrefix<'a>),
    Routine(Routine<'a>),
}

#[derive(Clone, Debug)]
pub struct Type<'a> {
    pub kind: TypeKind<'a>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum TypeKind<'a> {
    Named(Name<'a>, Vec<Type<'a>>),
    Routine { results: Vec<Type<'a>>, takes: Vec<Type<'a>> },
}

/// The type that a declaration defines or adds to.
#[derive(Clone, Debug)]
pub struct TypeHead<'a> {
    pub name: Name<'a>,
    pub parameters: Vec<Name<'a>>,
}

/// A field or an argument.
#[derive(Clone, Debug)]
pub struct TypedName<'a> {
    pub name: Name<'a>,
    pub ty: Type<'a>,
}

#[derive(Debug)]
pub struct Define<'a> {
    pub head: TypeHead<'a>,
    pub clauses: Vec<Clause<'a>>,
    pub generate: Vec<Name<'a>>,
    pub extent: Span,
}

#[derive(Debug)]
pub struct Clause<'a> {
    pub keyword: Name<'a>,
    pub kind: ClauseKind<'a>,
}

#[derive(Debug)]
pub enum ClauseKind<'a> {
    Enumeration(Vec<Name<'a>>),
    /// `record` or `record_import`
    Record(Vec<TypedName<'a>>),
    Variant {
        selector: Name<'a>,
        selector_type: Name<'a>,
        members: Vec<TypedName<'a>>,
    },
    External,
}

#[derive(Debug)]
pub struct Object<'a> {
    pub name: Name<'a>,
    pub owner: Type<'a>,
    /// Without one, the object is of its owner's type.
    pub ty: Option<Type<'a>>,
    pub kind: ObjectKind<'a>,
    pub extent: Span,
}

#[derive(Debug)]
pub enum ObjectKind<'a> {
    Global,
    Constant(Expression<'a>),
    External,
}

#[derive(Debug)]
pub struct DefinesPrefix<'a> {
    pub prefix: Name<'a>,
    pub macro_prefix: Name<'a>,
    pub owner: Type<'a>,
}

#[derive(Debug)]
pub struct Routine<'a> {
    pub name: Name<'a>,
    pub owner: TypeHead<'a>,
    pub takes: Vec<TypedName<'a>>,
    pub returns: Option<Type<'a>>,
    pub body: Body<'a>,
    pub extent: Span,
}

#[derive(Debug)]
pub enum Body<'a> {
    Statements(Block<'a>),
    External(Name<'a>),
    ScalarCast(Type<'a>),
}

pub type Block<'a> = Vec<Statement<'a>>;

#[derive(Debug)]
pub struct Statement<'a> {
    pub kind: StatementKind<'a>,
    /// Its first line.
    pub span: Span,
}

#[derive(Debug)]
pub enum StatementKind<'a> {
    /// `:@=`
    Declare(Name<'a>, Expression<'a>),
    /// `:=`, with its span.
    Assign(Expression<'a>, Span, Expression<'a>),
    Assert(Expression<'a>),
    Break(u32),
    Call(Expression<'a>),
    Continue(u32),
    DoNothing,
    If {
        arms: Vec<Guarded<'a>>,
        otherwise: Option<Block<'a>>,
    },
    Return(Option<Expression<'a>>),
    Switch(Switch<'a>),
    While(Guarded<'a>),
}

#[derive(Debug)]
pub struct Guarded<'a> {
    pub condition: Expression<'a>,
    pub body: Block<'a>,
}

#[derive(Debug)]
pub struct Switch<'a> {
    pub value: Expression<'a>,
    pub all_cases_required: Option<Span>,
    pub cases: Vec<Case<'a>>,
    pub default: Option<(Span, Block<'a>)>,
}

#[derive(Debug)]
pub struct Case<'a> {
    pub labels: Vec<Expression<'a>>,
    pub body: Block<'a>,
}

#[derive(Debug)]
pub struct Expression<'a> {
    pub kind: ExpressionKind<'a>,
    pub span: Span,
}

#[derive(Debug)]
pub enum ExpressionKind<'a> {
    Scalar(Scalar, Number),
    /// The codes of a string literal.
    Text(Vec<u32>),
    Variable(Name<'a>),
    /// `name@Type`
    Member(Name<'a>, Box<Type<'a>>),
    /// `name@(arguments)`
    InferredCall(Name<'a>, Vec<Expression<'a>>),
    Unary(Unary, Box<Expression<'a>>),
    Postfix(Box<Expression<'a>>, Vec<Suffix<'a>>),
    Chain(Box<Expression<'a>>, Vec<Link<Binary, Expression<'a>>>),
    /// What could not be parsed.
    Error,
}

#[derive(Debug)]
pub struct Suffix<'a> {
    pub kind: SuffixKind<'a>,
    pub span: Span,
}

#[derive(Debug)]
pub enum SuffixKind<'a> {
    Field(Name<'a>),
    Index(Vec<Expression<'a>>),
    Call(Vec<Expression<'a>>),
}
