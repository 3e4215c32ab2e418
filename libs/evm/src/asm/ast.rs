//! The syntax tree of assembly. A name is its span, so that trees do not borrow their files.

use ct_source::Span;
use ct_source::parse::Link;

use super::contract::Directive;
use super::value::{Operator, Value};
use crate::Opcode;

pub(super) type Name = Span;
pub(super) type Block = Vec<Statement>;

pub(super) struct File {
    pub statements: Block,
    pub has_header: bool,
    /// False if its header says `unchecked`.
    pub is_checked: bool,
    /// Whether its header says `creation`.
    pub is_creation_code: bool,
    pub contract: Option<Directive>,
}

pub(super) struct Statement {
    pub kind: StatementKind,
    pub span: Span,
}

pub(super) enum StatementKind {
    Instruction(Opcode),
    /// An instruction on the line of a bare jump, where it could be mistaken for a label.
    AfterJump(Opcode),
    /// With its width, if that is stated.
    Push(Option<u8>, Box<Expression>),
    Jump(Opcode, Box<Expression>),
    Label(Name),
    Mark(Name),
    /// The function that the following code belongs to, if any.
    Function(Option<Box<str>>),
    Stack(StackNote),
    Bytes(Option<Name>, Box<[Expression]>),
    /// A byte that stands where an instruction would.
    Byte(u8),
    Offset(StatedOffset),
    Constant(Name, Box<Expression>),
    Macro(Box<Macro>),
    Invoke(Name, Box<[Expression]>),
    /// Which file it means is for [`super::load::Unit`] to say.
    Include,
    Scope(Block),
    Program(Name, Box<[Statement]>),
}

pub(super) struct Macro {
    pub name: Name,
    pub params: Vec<Name>,
    pub body: Block,
}

/// The offset that a listing puts before an instruction, in each base that it may be written in.
#[derive(Clone, Copy)]
pub(super) struct StatedOffset {
    pub hex: u32,
    pub decimal: Option<u32>,
}

/// `[a, b]` or `[..., a, b]`
#[derive(Clone, Copy)]
pub(super) struct StackNote {
    pub depth: usize,
    pub has_more_below: bool,
}

pub(super) struct Expression {
    pub kind: ExpressionKind,
    pub span: Span,
}

pub(super) enum ExpressionKind {
    Literal(Value),
    Name(Name),
    Call(Name, Vec<Expression>),
    /// `-x` and `~x` are chains too, which start with a constant.
    Chain(Box<Expression>, Vec<Link<Operator, Expression>>),
}
