//! A checked program: every name is resolved, every value typed and every hidden call spelled out.
//! A parameterized routine is here once, in terms of its parameters.

use ct_source::Span;
use ct_source::symbols::{SymbolId, SymbolIndex};
use index_vec::IndexVec;

pub(crate) use crate::ids::{LocalId, ObjectId, RoutineId};
use crate::operator::{Binary, Unary};
use crate::scalar::Number;
use crate::types::{TypeId, Types};

pub struct Program<'a> {
    pub symbols: SymbolIndex,
    pub(crate) types: Types<'a>,
    pub(crate) routines: IndexVec<RoutineId, Routine<'a>>,
    pub(crate) objects: IndexVec<ObjectId, Object<'a>>,
    pub(crate) main: Option<RoutineId>,
    pub(crate) support: SupportRoutines,
}

impl Program<'_> {
    /// A library has none.
    pub fn has_main(&self) -> bool {
        self.main.is_some()
    }
}

/// The routines of the supplied library that compiled code calls.
#[derive(Clone, Copy)]
pub(crate) struct SupportRoutines {
    pub literal: RoutineId,
    pub arguments: RoutineId,
    pub fail: RoutineId,
    pub start: Option<RoutineId>,
}

impl SupportRoutines {
    pub fn all(self) -> Vec<RoutineId> {
        let mut all = vec![self.literal, self.arguments, self.fail];
        all.extend(self.start);
        all
    }
}

pub(crate) struct Routine<'a> {
    pub name: &'a str,
    /// Its type, whose arguments hold all the routine's parameters.
    pub owner: TypeId,
    pub parameters: Vec<&'a str>,
    pub takes: Vec<TypeId>,
    pub result: TypeId,
    pub body: Body<'a>,
    /// Whether it is private to the supplied files.
    pub is_internal: bool,
    /// One that the compiler makes has none.
    pub symbol: Option<SymbolId>,
}

pub(crate) enum Body<'a> {
    /// A supplied routine that the program does not use may stay so.
    Unchecked,
    /// The arguments are the first locals.
    Statements(Block),
    /// Makes an object of the owner's type.
    New,
    /// Gives the name of an item.
    ItemName,
    Primitive(Primitive<'a>),
}

/// A body that takes the place of each call.
#[derive(Clone, Copy)]
pub(crate) enum Primitive<'a> {
    External(&'a str),
    /// An external routine whose work this supplied one does.
    StandIn(RoutineId),
    Cast,
    Binary(Binary),
    Unary(Unary),
    NewSlots,
    SlotCount,
    FetchSlot,
    StoreSlot,
}

/// A routine with a type for each of its parameters.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Instance {
    pub routine: RoutineId,
    pub arguments: Vec<TypeId>,
}

pub(crate) struct Object<'a> {
    pub name: &'a str,
    pub owner: &'a str,
    pub ty: TypeId,
    pub kind: ObjectKind,
    pub symbol: Option<SymbolId>,
}

pub(crate) enum ObjectKind {
    Global,
    /// A constant or an item. An error may leave its value unknown.
    Constant(Option<Number>),
    /// What C would supply under this name.
    External(String),
}

pub(crate) type Block = Vec<Statement>;

pub(crate) enum Statement {
    Evaluate(Expression),
    SetLocal(LocalId, Expression),
    SetObject(Span, ObjectId, Expression),
    Assert(Span, Expression),
    /// The level counts the enclosing loops from 1.
    Break(usize),
    Continue(usize),
    If {
        arms: Vec<(Expression, Block)>,
        otherwise: Block,
    },
    Return(Span, Option<Expression>),
    /// `labels` is in ascending order, and gives the case for each value.
    Switch {
        value: Expression,
        labels: Vec<(i128, usize)>,
        cases: Vec<Block>,
        default: Block,
    },
    While(Expression, Block),
}

/// A first value, and what is done to it from left to right.
pub(crate) struct Expression {
    pub first: Node<InitialValue>,
    pub steps: Vec<Node<Step>>,
}

pub(crate) struct Node<Kind> {
    pub kind: Kind,
    /// The type of the result.
    pub ty: TypeId,
    pub span: Span,
}

pub(crate) enum InitialValue {
    Number(Number),
    Text(Vec<u32>),
    Null,
    Local(LocalId),
    Object(ObjectId),
    Routine(Instance),
    /// A call without arguments.
    Call(Instance),
}

pub(crate) enum Step {
    Unary(Unary),
    /// One that is built in.
    Binary(Binary, Expression),
    Fetch(usize),
    Store(usize, Expression),
    /// A call with the value so far as its first argument, and these as the rest.
    Call(Instance, Vec<Expression>),
    /// A call of the value so far.
    Invoke(Vec<Expression>),
}

impl Expression {
    pub fn new(kind: InitialValue, ty: TypeId, span: Span) -> Self {
        Self { first: Node { kind, ty, span }, steps: Vec::new() }
    }

    /// Stands for one whose error has been reported.
    pub fn unknown(span: Span) -> Self {
        Self::new(InitialValue::Null, TypeId::UNKNOWN, span)
    }

    pub fn then(mut self, kind: Step, ty: TypeId, span: Span) -> Self {
        self.steps.push(Node { kind, ty, span });
        self
    }

    pub fn ty(&self) -> TypeId {
        self.steps.last().map_or(self.first.ty, |step| step.ty)
    }
}
