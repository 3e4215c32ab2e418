//! The typed program: what the checker makes of the source, and all that lowering reads.
//!
//! It exists only for source without errors. Names are resolved, constants are folded, and every
//! conversion is written out, so an expression always has exactly the type that its context needs.
//! As in the syntax tree, a run of operators or of `else if` is a list, so only brackets add depth.

use std::ops::Range;
use std::sync::Arc;

pub use ct_abi::Mutability;
use ct_ir::U256;
use ct_source::Span;
use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use crate::types::{ContractId, EnumId, StructId, Type};

index_vec::define_index_type! { pub struct ErrorId = u32; }
index_vec::define_index_type! { pub struct EventId = u32; }
index_vec::define_index_type! { pub struct FieldId = u32; }
index_vec::define_index_type! { pub struct FunctionId = u32; }
index_vec::define_index_type! {
    /// A parameter, variable or `ref` of one function.
    pub struct LocalId = u32;
}

/// How deep arrays, structs and `Dict`s may nest in one type. A struct that holds a `T[]` or a `Dict`
/// of itself counts once. It bounds the depth of the calls that encode, copy and store a value.
pub const TYPE_DEPTH: usize = 24;

#[derive(Debug, Default)]
pub struct Program {
    pub enums: IndexVec<EnumId, Enum>,
    pub structs: IndexVec<StructId, Struct>,
    pub events: IndexVec<EventId, Event>,
    pub errors: IndexVec<ErrorId, Error>,
    pub fields: IndexVec<FieldId, Field>,
    pub functions: IndexVec<FunctionId, Function>,
    pub contracts: IndexVec<ContractId, Contract>,
    /// The top-level `fn main()` of the file that is being compiled.
    pub main: Option<FunctionId>,
}

#[derive(Debug)]
pub struct Enum {
    /// As the ABI's `internalType` has it: `Side`, or `Market.Side` if a contract declares it.
    pub name: String,
    /// 1 to 256.
    pub items: Vec<String>,
}

#[derive(Debug)]
pub struct Struct {
    /// Qualified as that of an enum is.
    pub name: String,
    pub members: Vec<Member>,
    /// Where each name is among the members.
    pub positions: FxHashMap<String, usize>,
    /// Whether it can hold a value of a struct type that holds itself. Such a type has no ABI.
    pub is_recursive: bool,
}

/// A member of a struct, or a parameter of an event or an error.
#[derive(Clone, Debug)]
pub struct Member {
    pub name: String,
    pub ty: Type,
}

#[derive(Debug)]
pub struct Event {
    pub name: String,
    /// Each with whether it is indexed, which at most three are.
    pub params: Vec<(Member, bool)>,
}

#[derive(Debug)]
pub struct Error {
    pub name: String,
    pub params: Vec<Member>,
}

#[derive(Debug)]
pub struct Field {
    pub name: String,
    pub ty: Type,
    /// A `let` field, which is a scalar and lives in the code.
    pub is_immutable: bool,
}

#[derive(Debug)]
pub struct Contract {
    pub name: String,
    /// Its name in the declaration.
    pub span: Span,
    /// Its bases in the order in which their members come, each once, and lastly itself.
    pub ancestry: Vec<ContractId>,
    /// The fields of the whole ancestry, in order.
    pub fields: Vec<FieldId>,
    /// The public functions and getters of the whole ancestry, with a body where one is supplied.
    pub public_functions: Vec<FunctionId>,
    /// For each function of the ancestry that was declared without a body, the one that supplies it.
    pub implementations: FxHashMap<FunctionId, FunctionId>,
    /// The events and errors that the ancestry declares.
    pub events: Vec<EventId>,
    pub errors: Vec<ErrorId>,
    /// Its own, not a base's.
    pub constructor: Option<Constructor>,
    /// Its own or a base's. These have no parameters, and `fallback` may have a `bytes` result.
    pub receive: Option<FunctionId>,
    pub fallback: Option<FunctionId>,
    /// Whether every function has a body, and every base's constructor gets its arguments.
    pub is_deployable: bool,
}

#[derive(Debug)]
pub struct Constructor {
    pub function: FunctionId,
    /// The arguments for constructors of bases. Their locals are the parameters of `function`. Within
    /// one ancestry, a base gets its arguments from at most one constructor.
    pub base_arguments: Vec<(ContractId, Vec<Expr>)>,
}

#[derive(Debug)]
pub struct Function {
    /// For stack traces: `half`, `Token.transfer` or `Token.constructor`.
    pub name: String,
    /// Its name in the ABI, if it is public.
    pub abi_name: Option<String>,
    /// Its name in the declaration.
    pub span: Span,
    /// The first `param_count` are the parameters.
    pub locals: IndexVec<LocalId, Local>,
    pub param_count: usize,
    /// The names are empty, except where a getter gives the members of a struct.
    pub results: Vec<Member>,
    /// As declared or inferred. To take the lock or to print is to change state.
    pub mutability: Mutability,
    pub is_locked: bool,
    pub body: Body,
    /// The function of each [`ExprKind::Call`] in it, with repeats, in the order of the source. A
    /// constructor's include those in its arguments for bases.
    pub callees: Vec<FunctionId>,
    /// The events that it emits and the errors that it throws itself.
    pub events: Vec<EventId>,
    pub errors: Vec<ErrorId>,
}

#[derive(Debug)]
pub enum Body {
    /// Declared with `;`.
    Missing,
    /// The getter of a public constant has these too.
    Statements(Block),
    /// The getter of a public field. It has a parameter for each key or `u256` index.
    Getter(FieldId),
}

#[derive(Debug)]
pub struct Local {
    pub name: String,
    /// For a `ref`, the type of its place.
    pub ty: Type,
    /// The most steps of any place that is assigned to or deleted, and has this local as its root. It is
    /// 0 for `v = w`, and 2 for `v[i].x = 1`.
    pub changed_depth: usize,
}

pub type Block = Vec<Statement>;

#[derive(Debug)]
pub struct Statement {
    pub kind: StatementKind,
    pub span: Span,
}

#[derive(Debug)]
pub enum StatementKind {
    /// A local for each part of the value; `None` stands for `_`. `var x: T;` has [`ExprKind::Zero`].
    Declare(Vec<Option<LocalId>>, Expr),
    /// `ref name = place;`, where the place is in storage.
    Reference(LocalId, Place),
    /// A place for each part of the value; `None` stands for `_`.
    Assign(Vec<Option<Place>>, Expr),
    /// `place += value;` and the like, on a place of type `link.ty`. `Add` also joins byte strings.
    Update(Place, Link),
    Delete(Place),
    /// A call, whose results are dropped.
    Evaluate(Expr),
    /// The tests with their blocks, and the block of `else`, which may be empty.
    If(Vec<(Expr, Block)>, Block),
    While(Expr, Block),
    /// Both ends have the type of the local.
    ForRange {
        local: LocalId,
        from: Expr,
        to: Expr,
        body: Block,
    },
    /// `items` is an array or, giving `u8`s, a byte string.
    ForEach {
        local: LocalId,
        items: Expr,
        body: Block,
        effects: BodyEffects,
    },
    Break,
    Continue,
    /// `otherwise` is `None` only if the cases cover an enum.
    Switch {
        subject: Expr,
        cases: Vec<Case>,
        otherwise: Option<Block>,
    },
    /// With a tuple for several results.
    Return(Option<Expr>),
    Emit(EventId, Vec<Expr>),
    Throw(Failure),
    /// `require` or `assert`.
    Require(Expr, Failure),
}

/// What it takes to tell whether the body of a loop may change storage.
#[derive(Debug)]
pub struct BodyEffects {
    /// Whether it has a statement or a built-in that would make a function not a view.
    pub changes_state: bool,
    /// The calls in it, as positions in [`Function::callees`].
    pub calls: Range<usize>,
}

#[derive(Debug)]
pub struct Case {
    /// In the form of [`ExprKind::Scalar`].
    pub values: Vec<U256>,
    pub body: Block,
}

/// What a run reverts with.
#[derive(Debug)]
pub enum Failure {
    NoData,
    Error(ErrorId, Vec<Expr>),
    /// A `string`, for `Error(string)`.
    Message(Expr),
    /// A `bytes`, as it is.
    Data(Expr),
    /// `Panic(0x01)`.
    Assertion,
}

/// A variable, field or value, or a part of one.
#[derive(Debug)]
pub struct Place {
    pub root: Root,
    pub steps: Vec<Step>,
}

#[derive(Debug)]
pub enum Root {
    Local(LocalId),
    /// A local that `ref` has declared.
    Reference(LocalId),
    Field(FieldId),
    /// The result of any other expression. Such a place is only read.
    Value(Box<Expr>),
}

#[derive(Debug)]
pub enum Step {
    /// Of a struct, by position.
    Member(usize),
    /// Of an array, or of a byte string as the last step of a place that is read. The index may be of
    /// any integer type.
    Index(Expr),
    /// Of a `Dict`.
    Key(Expr),
}

#[derive(Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub ty: Type,
    pub span: Span,
}

#[derive(Debug)]
pub enum ExprKind {
    /// A constant, as the word that the ABI has for it: a signed integer has its sign extended, and a
    /// `bytesN` is on the left.
    Scalar(U256),
    /// A constant `bytes` or `string`.
    Bytes(Arc<[u8]>),
    /// The value with which everything of this type starts.
    Zero,
    /// The value of a place, whose type holds no `Dict`.
    Read(Place),
    /// The length of an array or a byte string. The operand may be a `Read` of an array of `Dict`s.
    Length(Box<Expr>),
    /// A byte string and two bounds, of any integer types.
    Slice(Box<[Expr; 3]>),

    Unary(UnaryOp, Box<Expr>),
    /// A first operand and operators, applied from left to right.
    Chain(Box<Expr>, Vec<Link>),
    /// Two operands of one type: a scalar, or for `==` and `!=` also a byte string.
    Compare(Comparison, Box<[Expr; 2]>),
    /// Two or more byte strings, joined.
    Concat(Vec<Expr>),
    /// `a && b && …`
    All(Vec<Expr>),
    /// `a || b || …`
    Any(Vec<Expr>),
    /// `t ? a : u ? b : c`: the tests with their values, and the last value.
    Conditional(Vec<(Expr, Expr)>, Box<Expr>),

    /// A widening or a written conversion, to the type of this expression. It is checked where a value
    /// could be lost. A tuple is converted part by part.
    Convert(Box<Expr>),
    /// `T.wrap(x)`, between integers.
    Wrap(Box<Expr>),
    /// `string(x)` of a scalar.
    Show(Box<Expr>),

    Tuple(Vec<Expr>),
    /// An array literal, or `new P(…)`.
    Aggregate(Vec<Expr>),
    /// `new T[n]`, where `n` is a `u256`.
    NewArray(Box<Expr>),
    /// On a `T[]` in storage.
    Push(Place, Box<Expr>),
    /// If the elements hold a `Dict`, this is only found in [`StatementKind::Evaluate`].
    Pop(Place),

    /// Of a top-level function, or of one in this contract's ancestry.
    Call(FunctionId, Vec<Expr>),
    ExternalCall(Box<ExternalCall>),
    Create(Box<Create>),
    /// The operands have the types that [`Builtin`] lists.
    Builtin(Builtin, Vec<Expr>),
}

/// One operator of a chain, with its right operand.
#[derive(Debug)]
pub struct Link {
    pub op: BinaryOp,
    /// Of type `ty`, except that an exponent or a shift count is of any unsigned type.
    pub operand: Expr,
    /// The type of the result, to which the left operand is first widened.
    pub ty: Type,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UnaryOp {
    /// Of a signed integer.
    Negate,
    Not,
    /// Of an integer or a `bytesN`.
    Complement,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BinaryOp {
    Add,
    Sub,
    Mul,
    Div,
    Rem,
    Pow,
    WrappingAdd,
    WrappingSub,
    WrappingMul,
    ShiftLeft,
    ShiftRight,
    /// These three take a `bytesN` too.
    And,
    Or,
    Xor,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Comparison {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

/// `target.function{value: …}(args)`, evaluated in that order.
#[derive(Debug)]
pub struct ExternalCall {
    pub target: Expr,
    /// A public function or a getter.
    pub function: FunctionId,
    pub value: Option<Expr>,
    pub args: Vec<Expr>,
}

/// `new Contract{…}(args)`. No contract creates itself, however indirectly.
#[derive(Debug)]
pub struct Create {
    pub contract: ContractId,
    /// In the order in which they are written.
    pub options: Vec<(CreateOption, Expr)>,
    pub args: Vec<Expr>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CreateOption {
    /// A `u256`.
    Value,
    /// A `bytes32`.
    Salt,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Builtin {
    Sender,
    CallValue,
    CallData,
    Origin,
    GasPrice,
    GasLeft,
    /// `address(this)`
    This,
    Timestamp,
    BlockNumber,
    ChainId,
    BaseFee,
    Coinbase,
    PrevRandao,
    /// `u256`
    BlockHash,
    /// `address`
    Balance,
    /// `address`
    CodeSize,

    /// `address, u256`
    Send,
    /// `address, u256, bytes`
    Call,
    /// `address, bytes`
    StaticCall,
    /// `address, bytes`
    DelegateCall,

    /// These three take a byte string.
    Keccak256,
    Sha256,
    Ripemd160,
    /// `bytes32, u8, bytes32, bytes32`
    EcRecover,

    /// Any values that have an ABI.
    Encode,
    /// Scalars, byte strings, and arrays of scalars.
    EncodePacked,
    /// `bytes`. It gives the type of the expression.
    Decode,

    /// These two take two integers of the type of the result.
    Min,
    Max,
    /// These three take three `u256`s.
    AddMod,
    MulMod,
    MulDiv,

    /// A scalar or a byte string.
    Print,
}

impl Function {
    pub fn params(&self) -> &[Local] {
        &self.locals.raw[..self.param_count]
    }
}

impl Program {
    /// The members of a type that is a struct.
    pub fn members(&self, ty: &Type) -> &[Member] {
        let Type::Struct(id) = ty else { unreachable!("only a struct has members") };
        &self.structs[*id].members
    }

    /// Whether a value of this type can hold a value of a struct type that holds itself.
    pub fn is_recursive(&self, ty: &Type) -> bool {
        match ty {
            Type::Array(element) | Type::FixedArray(element, _) => self.is_recursive(element),
            Type::Struct(id) => self.structs[*id].is_recursive,
            _ => false,
        }
    }

    /// A type as the source writes it.
    pub fn type_name(&self, ty: &Type) -> String {
        match ty {
            Type::Bool => "bool".into(),
            Type::Int(int) => format!("{}{}", if int.is_signed { 'i' } else { 'u' }, int.bits),
            Type::Address => "address".into(),
            Type::FixedBytes(count) => format!("bytes{count}"),
            Type::Enum(id) => self.enums[*id].name.clone(),
            Type::Contract(id) => self.contracts[*id].name.clone(),
            Type::Bytes => "bytes".into(),
            Type::String => "string".into(),
            Type::Array(element) => format!("{}[]", self.type_name(element)),
            Type::FixedArray(element, length) => format!("{}[{length}]", self.type_name(element)),
            Type::Struct(id) => self.structs[*id].name.clone(),
            Type::Dict(key, entry) => {
                format!("Dict<{}, {}>", self.type_name(key), self.type_name(entry))
            }
            Type::Tuple(parts) => {
                let names: Vec<String> = parts.iter().map(|part| self.type_name(part)).collect();
                format!("({})", names.join(", "))
            }
        }
    }
}

impl Type {
    /// The type of a call of a function with these results.
    pub fn of_results(results: &[Member]) -> Self {
        Self::of_parts(results.iter().map(|result| result.ty.clone()).collect())
    }
}
