//! A program of any of the languages. Each uses only the forms that it has.

use num_bigint::BigInt;

use crate::language::Language;
pub use crate::operator::{Binary, Unary};
use crate::types::{Field, Type};

#[derive(Clone, Debug)]
pub struct Program {
    pub language: Language,
    pub globals: Vec<Variable>,
    /// The last is `main`.
    pub functions: Vec<Function>,
    /// The arguments of `main` in each run. Storage lasts from one to the next.
    pub runs: Vec<Vec<BigInt>>,
    /// Chooses among the spellings of one meaning, such as the syntaxes of ECLL.
    pub dialect: u8,
    pub stresses_collector: bool,
}

#[derive(Clone, Debug)]
pub struct Function {
    pub id: usize,
    pub params: Vec<Variable>,
    pub result: Type,
    pub body: Block,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Variable {
    /// Unique in its function, or among the globals.
    pub id: usize,
    pub ty: Type,
}

pub type Block = Vec<Statement>;

#[derive(Clone, Debug)]
pub enum Statement {
    /// The variable is visible to the end of the block.
    Declare(Variable, Expression),
    Assign {
        target: Expression,
        value: Expression,
    },
    Append {
        array: Expression,
        value: Expression,
    },
    Evaluate(Expression),
    Print(Expression),
    If {
        condition: Expression,
        then: Block,
        otherwise: Block,
    },
    Switch {
        subject: Expression,
        labels: Vec<BigInt>,
        cases: Vec<Block>,
        default: Block,
    },
    While {
        condition: Expression,
        body: Block,
    },
    /// Little's loop over a count or an array.
    For {
        variable: Variable,
        over: Expression,
        body: Block,
    },
    /// With the number of the enclosing loop, from 1.
    Break(usize),
    Continue(usize),
    Return(Option<Expression>),
    /// Ends the run from any depth of calls.
    Exit(Option<Expression>),
    Abort,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Expression {
    pub ty: Type,
    pub operation: Operation,
    /// In the order of the text, which is that of evaluation.
    pub operands: Vec<Expression>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Operation {
    Int(BigInt),
    Real(f64),
    /// In Contract, where it may stand for any integer.
    Text(&'static str),
    Variable(Variable),
    Global(Variable),
    /// Contract's assignment as an expression: value.
    Store(Variable),
    Unary(Unary),
    Binary(Binary),
    /// Condition, then, otherwise.
    Choose,
    Convert,
    Call(usize),
    /// Of two words.
    BuiltIn(BuiltIn),
    /// Size; and in Mutan, values for the first elements.
    NewArray,
    /// Array, index.
    Element,
    Length,
    Pop,
    NewNode,
    NullNode,
    Field(&'static Field),
    /// Whether this member of a node is the current one.
    Holds(&'static Field),
    /// Key.
    Storage,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BuiltIn {
    Min,
    Max,
    Byte,
}

impl BuiltIn {
    pub fn name(self) -> &'static str {
        match self {
            Self::Min => "min",
            Self::Max => "max",
            Self::Byte => "byte",
        }
    }
}

impl Program {
    /// Whether it is Mutan that sets itself up as `return compile { … }`.
    pub fn is_creation_code(&self) -> bool {
        self.language == Language::Mutan && self.dialect >= 4
    }

    pub fn main(&self) -> &Function {
        self.functions.last().expect("a program has a `main`")
    }

    /// Visits each block before those inside it.
    pub(crate) fn for_each_block(&mut self, visit: &mut impl FnMut(&mut Block)) {
        fn walk(block: &mut Block, visit: &mut impl FnMut(&mut Block)) {
            visit(block);
            let inner = block.iter_mut().flat_map(|statement| statement.parts_mut().1);
            inner.for_each(|block| walk(block, visit));
        }
        self.functions.iter_mut().for_each(|function| walk(&mut function.body, visit));
    }

    /// Visits each expression before its operands.
    pub fn for_each_expression(&mut self, visit: &mut impl FnMut(&mut Expression)) {
        fn walk(expression: &mut Expression, visit: &mut impl FnMut(&mut Expression)) {
            visit(expression);
            expression.operands.iter_mut().for_each(|operand| walk(operand, visit));
        }
        self.for_each_block(&mut |block| {
            let outermost = block.iter_mut().flat_map(|statement| statement.parts_mut().0);
            outermost.for_each(|expression| walk(expression, visit));
        });
    }
}

/// Serves both kinds of reference.
macro_rules! parts {
    ($statement:expr) => {{
        use Statement::*;
        match $statement {
            Declare(_, value)
            | Evaluate(value)
            | Print(value)
            | Return(Some(value))
            | Exit(Some(value)) => (vec![value], vec![]),
            Assign { target, value } | Append { array: target, value } => {
                (vec![target, value], vec![])
            }
            If { condition, then, otherwise } => (vec![condition], vec![then, otherwise]),
            Switch { subject, cases, default, .. } => {
                (vec![subject], IntoIterator::into_iter(cases).chain([default]).collect())
            }
            While { condition: head, body } | For { over: head, body, .. } => {
                (vec![head], vec![body])
            }
            Break(_) | Continue(_) | Return(None) | Exit(None) | Abort => (vec![], vec![]),
        }
    }};
}

impl Statement {
    /// Its expressions and its blocks, in the order of the text.
    pub fn parts(&self) -> (Vec<&Expression>, Vec<&Block>) {
        parts!(self)
    }

    pub fn parts_mut(&mut self) -> (Vec<&mut Expression>, Vec<&mut Block>) {
        parts!(self)
    }

    pub fn assign(target: impl Into<Expression>, value: Expression) -> Self {
        Self::Assign { target: target.into(), value }
    }

    pub fn when(condition: Expression, then: Block) -> Self {
        Self::If { condition, then, otherwise: Vec::new() }
    }
}

impl Expression {
    pub fn new(ty: Type, operation: Operation, operands: impl Into<Vec<Self>>) -> Self {
        Self { ty, operation, operands: operands.into() }
    }

    pub fn int(ty: Type, int: impl Into<BigInt>) -> Self {
        Self::new(ty, Operation::Int(ty.wrap(int.into())), [])
    }

    pub fn real(ty: Type, real: f64) -> Self {
        Self::new(ty, Operation::Real(ty.round(real)), [])
    }

    /// A value of the type that cannot fail, made from a small number.
    pub fn plain(language: Language, ty: Type, small: u8) -> Self {
        match ty {
            Type::Float | Type::Double => Self::real(ty, small.into()),
            Type::Bool => Self::int(ty, small % 2),
            Type::Array(_) => {
                Self::new(ty, Operation::NewArray, [Self::int(language.index(), small)])
            }
            Type::Node => Self::new(ty, Operation::NewNode, []),
            _ => Self::int(ty, small),
        }
    }

    /// An operation whose result has the type of its operands.
    pub fn apply(self, operator: Binary, right: Self) -> Self {
        Self::new(self.ty, Operation::Binary(operator), [self, right])
    }

    pub fn apply_int(self, operator: Binary, right: impl Into<BigInt>) -> Self {
        let right = Self::int(self.ty, right);
        self.apply(operator, right)
    }

    pub fn compare(self, language: Language, operator: Binary, right: Self) -> Self {
        Self::new(language.truth(), Operation::Binary(operator), [self, right])
    }

    pub fn convert(self, ty: Type) -> Self {
        if self.ty == ty { self } else { Self::new(ty, Operation::Convert, [self]) }
    }

    pub(crate) fn is_int(&self, int: u8) -> bool {
        self.operation == Operation::Int(int.into())
    }

    /// What a store to this lvalue narrows its value to.
    pub(crate) fn stored_type(&self) -> Type {
        match self.operation {
            Operation::Variable(variable) => variable.ty,
            Operation::Element => self.operands[0].ty.element().unwrap_or(self.ty),
            _ => self.ty,
        }
    }
}

impl From<Variable> for Expression {
    fn from(variable: Variable) -> Self {
        Self::new(variable.ty, Operation::Variable(variable), [])
    }
}
