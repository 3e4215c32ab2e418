//! The model of a program or a contract, with the calls that are made to it.

use std::fmt;

use num_bigint::BigInt;

use super::types::Type;
use super::value::Value;

#[derive(Clone, Debug, Default)]
pub struct Program {
    pub constants: Vec<(Variable, Expression)>,
    pub functions: Vec<Function>,
    /// If there is one, all the functions are its members.
    pub contract: Option<Contract>,
    pub stresses_collector: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Contract {
    pub fields: Vec<Field>,
    /// The encoded arguments of the constructor.
    pub arguments: Vec<u8>,
    /// The data of each call. Some of it is malformed.
    pub calls: Vec<Vec<u8>>,
}

#[derive(Clone, Debug)]
pub struct Field {
    pub variable: Variable,
    pub is_public: bool,
    pub is_let: bool,
}

/// A word that says what is named, and a number that no other name in the program has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Name(pub &'static str, pub u32);

#[derive(Clone, Debug)]
pub struct Variable {
    pub name: Name,
    pub ty: Type,
}

#[derive(Clone, Debug)]
pub struct Function {
    pub name: Name,
    pub role: Role,
    pub parameters: Vec<Variable>,
    pub result: Type,
    pub body: Block,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Main,
    Constructor,
    Public,
    Private,
}

pub type Block = Vec<Statement>;

#[derive(Clone, Debug)]
pub enum Statement {
    /// Several variables take a tuple apart.
    Declare {
        variables: Vec<Variable>,
        is_let: bool,
        value: Expression,
    },
    /// A `ref`, and the statements that may use it.
    Reference {
        name: Name,
        place: Expression,
        body: Block,
    },
    Assign {
        places: Vec<Expression>,
        value: Expression,
    },
    Update {
        place: Expression,
        operator: Binary,
        value: Expression,
    },
    Delete(Expression),
    Push {
        array: Expression,
        value: Expression,
    },
    /// A call or a `pop`, whose result is dropped.
    Evaluate(Expression),
    Print(Expression),
    /// The first `indexed` arguments are topics.
    Emit {
        event: Name,
        indexed: usize,
        arguments: Vec<Expression>,
    },
    Require {
        test: Expression,
        reason: Reason,
    },
    If {
        test: Expression,
        then: Block,
        otherwise: Block,
    },
    Switch {
        subject: Expression,
        cases: Vec<(Vec<BigInt>, Block)>,
        otherwise: Block,
    },
    While {
        test: Expression,
        body: Block,
    },
    ForRange {
        counter: Name,
        from: Expression,
        to: Expression,
        body: Block,
    },
    ForEach {
        element: Name,
        array: Expression,
        body: Block,
    },
    Break,
    Continue,
    Return(Expression),
}

#[derive(Clone, Debug)]
pub enum Reason {
    None,
    Assertion,
    Message(Expression),
    Error(Name, Vec<Expression>),
}

#[derive(Clone, Debug)]
pub struct Expression {
    pub ty: Type,
    pub operation: Operation,
    pub operands: Vec<Expression>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Operation {
    /// A scalar or a byte string.
    Literal(Value),
    /// A local, a `ref`, a field or a constant.
    Variable(Name),
    Member(usize),
    Index,
    Slice,
    Length,
    Pop,
    /// An array literal, a `new` struct or a tuple.
    Aggregate,
    NewArray,
    Call(Name),
    Conditional,
    Not,
    Negate,
    Complement,
    Binary(Binary),
    /// A conversion that is left unwritten where the context allows.
    Widen,
    Convert,
    Wrap,
    Builtin(Builtin),
    Decode,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binary {
    Pow,
    Mul,
    Div,
    Rem,
    WrappingMul,
    Add,
    Sub,
    WrappingAdd,
    WrappingSub,
    Shl,
    Shr,
    And,
    Xor,
    Or,
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
    AndThen,
    OrElse,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Builtin {
    Min,
    Max,
    AddMod,
    MulMod,
    MulDiv,
    Keccak256,
    Sha256,
    Ripemd160,
    Encode,
    EncodePacked,
}

impl Binary {
    /// Whether the right operand is any unsigned integer, whatever the type of the left.
    pub fn takes_count(self) -> bool {
        matches!(self, Self::Pow | Self::Shl | Self::Shr)
    }
}

impl Expression {
    pub fn new(ty: &Type, operation: Operation, operands: impl Into<Vec<Self>>) -> Self {
        Self { ty: ty.clone(), operation, operands: operands.into() }
    }

    pub fn number(ty: &Type, number: impl Into<BigInt>) -> Self {
        Self::new(ty, Operation::Literal(Value::from_number(number)), [])
    }

    /// An operator whose result has the type of its left operand.
    pub fn arithmetic(left: Self, operator: Binary, right: Self) -> Self {
        Self::new(&left.ty.clone(), Operation::Binary(operator), [left, right])
    }

    /// An operator whose result is a `bool`.
    pub fn test(left: Self, operator: Binary, right: Self) -> Self {
        Self::new(&Type::Bool, Operation::Binary(operator), [left, right])
    }

    /// One expression, or else a tuple.
    pub fn of_results(mut parts: Vec<Self>) -> Self {
        if parts.len() == 1 {
            return parts.remove(0);
        }
        Self::new(&Type::Tuple(types_of(&parts).into()), Operation::Aggregate, parts)
    }

    /// The simplest expression of a type. It needs no context.
    pub fn zero(ty: &Type) -> Self {
        match ty {
            Type::Array(_) => {
                Self::new(ty, Operation::NewArray, [Self::number(&Type::Unsigned(8), 0)])
            }
            Type::FixedArray(element, length) => {
                Self::new(ty, Operation::Aggregate, vec![Self::zero(element); *length])
            }
            Type::Struct(_, parts) | Type::Tuple(parts) => {
                Self::new(ty, Operation::Aggregate, Vec::from_iter(parts.iter().map(Self::zero)))
            }
            _ => Self::new(ty, Operation::Literal(Value::zero(ty)), []),
        }
    }

    fn visit(&mut self, visitor: &mut dyn FnMut(&mut Self)) {
        visitor(self);
        for operand in &mut self.operands {
            operand.visit(visitor);
        }
    }
}

pub fn types_of(expressions: &[Expression]) -> Vec<Type> {
    expressions.iter().map(|expression| expression.ty.clone()).collect()
}

impl Variable {
    pub fn read(&self) -> Expression {
        Expression::new(&self.ty, Operation::Variable(self.name), [])
    }
}

impl Function {
    pub fn parameter_types(&self) -> Vec<Type> {
        self.parameters.iter().map(|parameter| parameter.ty.clone()).collect()
    }
}

impl Statement {
    /// Its own expressions, without those of its blocks.
    fn expressions_mut(&mut self) -> Vec<&mut Expression> {
        match self {
            Self::Declare { value: only, .. }
            | Self::Reference { place: only, .. }
            | Self::Delete(only)
            | Self::Evaluate(only)
            | Self::Print(only)
            | Self::Require { test: only, reason: Reason::None | Reason::Assertion }
            | Self::If { test: only, .. }
            | Self::Switch { subject: only, .. }
            | Self::While { test: only, .. }
            | Self::ForEach { array: only, .. }
            | Self::Return(only) => vec![only],
            Self::Update { place: first, value: second, .. }
            | Self::Push { array: first, value: second }
            | Self::Require { test: first, reason: Reason::Message(second) }
            | Self::ForRange { from: first, to: second, .. } => vec![first, second],
            Self::Assign { places: several, value: other }
            | Self::Require { test: other, reason: Reason::Error(_, several) } => {
                several.iter_mut().chain([other]).collect()
            }
            Self::Emit { arguments, .. } => arguments.iter_mut().collect(),
            Self::Break | Self::Continue => Vec::new(),
        }
    }

    pub fn blocks_mut(&mut self) -> Vec<&mut Block> {
        match self {
            Self::Reference { body, .. }
            | Self::While { body, .. }
            | Self::ForRange { body, .. }
            | Self::ForEach { body, .. } => vec![body],
            Self::If { then, otherwise, .. } => vec![then, otherwise],
            Self::Switch { cases, otherwise, .. } => {
                cases.iter_mut().map(|(_, body)| body).chain([otherwise]).collect()
            }
            _ => Vec::new(),
        }
    }
}

impl Program {
    /// Visits each block before those inside it.
    pub fn for_each_block(&mut self, visitor: &mut dyn FnMut(&mut Block)) {
        for function in &mut self.functions {
            visit_block(&mut function.body, visitor);
        }
    }

    /// Visits each expression before its operands.
    pub fn for_each_expression(&mut self, visitor: &mut dyn FnMut(&mut Expression)) {
        for (_, value) in &mut self.constants {
            value.visit(visitor);
        }
        self.for_each_block(&mut |block| {
            for expression in block.iter_mut().flat_map(Statement::expressions_mut) {
                expression.visit(visitor);
            }
        });
    }
}

fn visit_block(block: &mut Block, visitor: &mut dyn FnMut(&mut Block)) {
    visitor(block);
    for inner in block.iter_mut().flat_map(Statement::blocks_mut) {
        visit_block(inner, visitor);
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}{}", self.0, self.1)
    }
}
