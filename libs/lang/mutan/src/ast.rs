//! The syntax tree. Runs of operators and of `else if` are lists, so only brackets add depth.

use std::fmt;

use ct_evm::asm::InlineBlock;
use ct_ir::{Binary, Builtin, Comparison, Junction, U256};
use ct_source::Span;
use ct_source::parse::{self, Name};

pub(crate) const WORD_BYTES: u64 = 32;
pub(crate) const WORD_BITS: usize = 256;

pub struct Program<'a> {
    pub body: Block<'a>,
}

pub type Block<'a> = Vec<Statement<'a>>;

pub enum Statement<'a> {
    Declare(Declaration<'a>, Option<Expression<'a>>),
    Assign(Place<'a>, Expression<'a>),
    /// `place++` adds 1, and `place--` subtracts it.
    Step(Place<'a>, Binary, Span),
    Expression(Expression<'a>),
    Block(Block<'a>),
    If {
        arms: Vec<Arm<'a>>,
        otherwise: Block<'a>,
    },
    For(Box<Loop<'a>>),
    Return(Expression<'a>),
    Exit(Span),
    Asm(InlineBlock<'a>),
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

#[derive(Clone, Copy)]
pub struct Declaration<'a> {
    pub name: Name<'a>,
    pub ty: Type,
    /// The number of elements, if it is an array.
    pub length: Option<u64>,
    pub span: Span,
}

impl Declaration<'_> {
    pub fn words(&self) -> u64 {
        self.length.unwrap_or(1)
    }
}

impl fmt::Display for Declaration<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let length = self.length.map(|length| format!("[{length}]")).unwrap_or_default();
        write!(f, "{}{length} {}", self.ty.name, self.name.text)
    }
}

/// Types differ only in how many low bits of a value they keep.
#[derive(Clone, Copy)]
pub struct Type {
    pub name: &'static str,
    pub bits: usize,
}

impl Type {
    pub const ALL: [Self; 10] = [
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

    pub fn largest(self) -> U256 {
        U256::MAX >> (WORD_BITS - self.bits)
    }
}

/// What can be read and assigned to.
pub enum Place<'a> {
    Variable(Name<'a>),
    Element(Name<'a>, Box<Expression<'a>>),
    /// `this.store[key]`
    Storage(Box<Expression<'a>>),
}

pub struct Expression<'a> {
    pub kind: ExpressionKind<'a>,
    pub span: Span,
}

pub enum ExpressionKind<'a> {
    /// A number, a string, `true`, `false` or `nil`, and how it was written.
    Literal(U256, &'a str),
    Read(Place<'a>),
    /// A word of the call data.
    Data(Box<Expression<'a>>),
    Method(Method),
    SizeOf(Name<'a>),
    /// An operand after this many `!`.
    Not(usize, Box<Expression<'a>>),
    /// `a ^ b ^ …`, which groups to the right.
    Power(Vec<Expression<'a>>),
    Chain(Box<Expression<'a>>, Vec<Link<'a>>),
    Junction(Junction, Vec<Expression<'a>>),
    Call(Box<Call<'a>>),
    Create(Box<Expression<'a>>, Script<'a>),
}

/// `call`; or `transact`, which has neither `gas` nor `output`. A variable is `None` for `nil`.
pub struct Call<'a> {
    pub to: Expression<'a>,
    pub value: Expression<'a>,
    pub gas: Option<Expression<'a>>,
    pub input: Option<Name<'a>>,
    pub output: Option<Name<'a>>,
}

/// The creation code of `create`.
pub enum Script<'a> {
    /// From a hex literal, which here may have any length.
    Bytes(Vec<u8>),
    Value(Box<Expression<'a>>),
}

/// A method of `this` that takes no argument.
#[derive(Clone, Copy)]
pub struct Method {
    pub name: &'static str,
    pub reads: Builtin,
    pub about: &'static str,
}

impl Method {
    #[rustfmt::skip]
    pub const ALL: [Self; 13] = [
        Self { name: "address",  reads: Builtin::Address,       about: "This contract's own account." },
        Self { name: "balance",  reads: Builtin::OwnBalance,    about: "All the wei that this contract has." },
        Self { name: "caller",   reads: Builtin::Caller,        about: "Who made this call." },
        Self { name: "coinbase", reads: Builtin::BlockCoinbase, about: "The beneficiary of the block." },
        Self { name: "dataSize", reads: Builtin::DataSize,      about: "The size of the call data in bytes." },
        Self { name: "diff",     reads: Builtin::BlockRandom,   about: "The block's `PREVRANDAO`." },
        Self { name: "gas",      reads: Builtin::Gas,           about: "The gas that is left." },
        Self { name: "gasPrice", reads: Builtin::GasPrice,      about: "The price of a unit of gas." },
        Self { name: "number",   reads: Builtin::BlockNumber,   about: "The number of the block." },
        Self { name: "origin",   reads: Builtin::Origin,        about: "Who sent the transaction." },
        Self { name: "prevHash", reads: Builtin::BlockHash,     about: "The hash of the block before." },
        Self { name: "time",     reads: Builtin::BlockTime,     about: "The time of the block, in seconds." },
        Self { name: "value",    reads: Builtin::CallValue,     about: "The wei that came with this call." },
    ];

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|method| method.name.eq_ignore_ascii_case(name))
    }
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

/// What decides where variables live.
#[derive(Default)]
pub(crate) struct Survey<'a> {
    /// In the order of the text.
    pub declarations: Vec<Declaration<'a>>,
    pub has_assembly: bool,
}

impl<'a> Survey<'a> {
    pub fn of(program: &Program<'a>) -> Self {
        let mut survey = Self::default();
        survey.add(&program.body);
        survey
    }

    fn add(&mut self, statements: &[Statement<'a>]) {
        for statement in statements {
            match statement {
                Statement::Declare(declaration, _) => self.declarations.push(*declaration),
                Statement::Asm(_) => self.has_assembly = true,
                Statement::Block(body) => self.add(body),
                Statement::If { arms, otherwise } => {
                    for Arm { setup, body, .. } in arms {
                        self.add(setup.as_slice());
                        self.add(body);
                    }
                    self.add(otherwise);
                }
                Statement::For(repeated) => {
                    self.add(repeated.setup.as_slice());
                    self.add(repeated.step.as_slice());
                    self.add(&repeated.body);
                }
                _ => {}
            }
        }
    }
}
