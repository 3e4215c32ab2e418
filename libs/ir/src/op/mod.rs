//! The operations. Most belong to a table, in which each has one row with its name and its effects.

mod arithmetic;
mod bytes;
mod chain;
mod console;
mod data;
mod native;
mod table;

pub use self::arithmetic::{Binary, Comparison, Conversion, FloatOp, Overflow};
pub use self::bytes::BytesOp;
pub use self::chain::ChainOp;
pub use self::console::ConsoleOp;
pub use self::data::{ArrayOp, BigOp, VectorOp};
pub use self::native::NativeOp;
use crate::{Effects, FunctionId, GlobalId, ModuleId, State, StringId, Type};

/// What defines a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    /// The function's constant of this number. Constants belong to no block.
    Const(u32),
    /// A parameter of some block.
    Param,

    Binary(Binary),
    Float(FloatOp),
    Compare(Comparison),
    Convert(Conversion),
    Overflows(Overflow),
    /// `condition, if_true, if_false`
    Select,
    Call(FunctionId),
    GlobalGet(GlobalId),
    GlobalSet(GlobalId),
    /// Does nothing, but says that its block and those that it dominates seldom run.
    Cold,

    /// `fields…`
    RecordNew,
    /// `record`. Fails on null.
    RecordGet(u32),
    /// `record, value`. Fails on null.
    RecordSet(u32),
    Vector(VectorOp),
    FunctionRef(FunctionId),
    /// `function, arguments…`. Fails on null.
    CallIndirect,
    Bytes(BytesOp),

    Array(ArrayOp),
    Big(BigOp),
    Console(ConsoleOp),

    Chain(ChainOp),
    /// Where the code of a nested module starts within the running code.
    ModuleOffset(ModuleId),
    /// How many bytes the code of a nested module takes.
    ModuleSize(ModuleId),
    /// EVM assembly, which is passed through. It may read and write anything, or end the run.
    Asm(StringId),

    Native(NativeOp),
}

/// A group of operations that a target has or lacks together.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    /// Integer arithmetic, comparisons, conversions, direct calls and globals.
    Core,
    Float,
    /// Records, vectors and function values.
    Heap,
    Bytes,
    Array,
    Big,
    Console,
    Chain,
    Native,
}

/// The earliest point on the way to machine code at which an operation may appear.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    /// A front end may emit it. Its meaning is defined, and it is safe.
    FrontEnd,
    /// It depends on how the EVM back end represents values, so only code that the compiler adds for
    /// that target uses it.
    ChainLowering,
    /// It is unsafe by itself. Only the JIT's passes make it.
    NativeLowering,
}

impl Op {
    /// The effects for any operands. [`crate::Function::effects`] also looks at the operands.
    #[inline]
    pub fn effects(self) -> Effects {
        const NONE: Effects = Effects::NONE;
        match self {
            Self::Const(_) | Self::Param | Self::Select | Self::FunctionRef(_) => NONE,
            Self::ModuleOffset(_) | Self::ModuleSize(_) => NONE,
            Self::Call(_) | Self::CallIndirect | Self::Asm(_) => Effects::ALL,
            Self::GlobalGet(_) => NONE.reads(State::GLOBALS),
            Self::GlobalSet(_) => NONE.writes(State::GLOBALS),
            Self::Cold => NONE.writes(State::HINTS),
            Self::RecordNew => NONE.allocates(),
            Self::RecordGet(_) => NONE.reads(State::FIELDS).fails(),
            Self::RecordSet(_) => NONE.writes(State::FIELDS).fails(),
            Self::Binary(op) => op.effects(),
            Self::Float(op) => op.effects(),
            Self::Compare(op) => op.effects(),
            Self::Convert(op) => op.effects(),
            Self::Overflows(op) => op.effects(),
            Self::Vector(op) => op.effects(),
            Self::Bytes(op) => op.effects(),
            Self::Array(op) => op.effects(),
            Self::Big(op) => op.effects(),
            Self::Console(op) => op.effects(),
            Self::Chain(op) => op.effects(),
            Self::Native(op) => op.effects(),
        }
    }

    /// Whether an earlier instruction with the same operands can stand in for this one.
    #[inline]
    pub fn is_repeatable(self) -> bool {
        let effects = self.effects();
        // Two new objects differ even if their contents do not. Two equal `big` values are the same.
        let makes_object = effects.allocates && !matches!(self, Self::Big(_));
        effects.reads.is_empty() && effects.writes.is_empty() && !makes_object
    }

    pub fn is_commutative(self) -> bool {
        use Binary::{Add, And, Mul, Or, Xor};
        match self {
            Self::Binary(op) => matches!(op, Add | Mul | And | Or | Xor),
            Self::Compare(op) => op.is_equality(),
            Self::Overflows(_) => true,
            _ => false,
        }
    }

    pub fn family(self) -> Family {
        match self {
            Self::Convert(Conversion::Bits) => Family::Chain,
            Self::Const(_) | Self::Param | Self::Select | Self::Call(_) | Self::Cold => {
                Family::Core
            }
            Self::Binary(_) | Self::Compare(_) | Self::Convert(_) | Self::Overflows(_) => {
                Family::Core
            }
            Self::GlobalGet(_) | Self::GlobalSet(_) => Family::Core,
            Self::Float(_) => Family::Float,
            Self::RecordNew | Self::RecordGet(_) | Self::RecordSet(_) => Family::Heap,
            Self::Vector(_) | Self::FunctionRef(_) | Self::CallIndirect => Family::Heap,
            Self::Bytes(_) => Family::Bytes,
            Self::Array(_) => Family::Array,
            Self::Big(_) => Family::Big,
            Self::Console(_) => Family::Console,
            Self::Chain(_) | Self::Asm(_) => Family::Chain,
            Self::ModuleOffset(_) | Self::ModuleSize(_) => Family::Chain,
            Self::Native(_) => Family::Native,
        }
    }

    pub fn stage(self) -> Stage {
        match self {
            Self::Native(_) => Stage::NativeLowering,
            Self::Convert(Conversion::Bits) => Stage::ChainLowering,
            _ => Stage::FrontEnd,
        }
    }

    /// The types of the operands and of the result, if they are always the same.
    pub fn fixed_signature(self) -> Option<(&'static [Type], Type)> {
        Some(match self {
            Self::Array(op) => (op.params(), op.result()),
            Self::Big(op) => (op.params(), op.result()),
            Self::Console(op) => (op.params(), op.result()),
            Self::Chain(op) => (op.params(), op.result()),
            Self::ModuleOffset(_) | Self::ModuleSize(_) => (&[], Type::I256),
            Self::Cold | Self::Asm(_) => (&[], Type::Void),
            _ => return None,
        })
    }

    /// The name in IR text.
    pub fn name(self) -> &'static str {
        match self {
            Self::Const(_) => "const",
            Self::Param => "param",
            Self::Select => "select",
            Self::Call(_) => "call",
            Self::GlobalGet(_) => "global.get",
            Self::GlobalSet(_) => "global.set",
            Self::Cold => "cold",
            Self::RecordNew => "record.new",
            Self::RecordGet(_) => "record.get",
            Self::RecordSet(_) => "record.set",
            Self::FunctionRef(_) => "function.ref",
            Self::CallIndirect => "call.indirect",
            Self::ModuleOffset(_) => "module.offset",
            Self::ModuleSize(_) => "module.size",
            Self::Asm(_) => "asm",
            Self::Binary(op) => op.name(),
            Self::Float(op) => op.name(),
            Self::Compare(op) => op.name(),
            Self::Convert(op) => op.name(),
            Self::Overflows(op) => op.name(),
            Self::Vector(op) => op.name(),
            Self::Bytes(op) => op.name(),
            Self::Array(op) => op.name(),
            Self::Big(op) => op.name(),
            Self::Console(op) => op.name(),
            Self::Chain(op) => op.name(),
            Self::Native(op) => op.name(),
        }
    }

    /// One of each operation that an instruction can have, with a zero for any immediate.
    pub fn all() -> Vec<Self> {
        let function = FunctionId::new(0);
        let global = GlobalId::new(0);
        let module = ModuleId::new(0);
        let mut all = Vec::new();
        all.extend(Binary::ALL.iter().copied().map(Self::Binary));
        all.extend(FloatOp::ALL.iter().copied().map(Self::Float));
        all.extend(Comparison::ALL.iter().copied().map(Self::Compare));
        all.extend(Conversion::ALL.iter().copied().map(Self::Convert));
        all.extend(Overflow::ALL.iter().copied().map(Self::Overflows));
        all.extend([Self::Select, Self::Call(function), Self::Cold]);
        all.extend([Self::GlobalGet(global), Self::GlobalSet(global)]);
        all.extend([Self::RecordNew, Self::RecordGet(0), Self::RecordSet(0)]);
        all.extend(VectorOp::ALL.iter().copied().map(Self::Vector));
        all.extend([Self::FunctionRef(function), Self::CallIndirect]);
        all.extend(BytesOp::ALL.iter().copied().map(Self::Bytes));
        all.extend(ArrayOp::ALL.iter().copied().map(Self::Array));
        all.extend(BigOp::ALL.iter().copied().map(Self::Big));
        all.extend(ConsoleOp::ALL.iter().copied().map(Self::Console));
        all.extend(ChainOp::ALL.iter().copied().map(Self::Chain));
        all.extend([Self::ModuleOffset(module), Self::ModuleSize(module)]);
        all.push(Self::Asm(StringId::EMPTY));
        all.extend(NativeOp::ALL.iter().copied().map(Self::Native));
        all
    }
}

impl From<ArrayOp> for Op {
    fn from(op: ArrayOp) -> Self {
        Self::Array(op)
    }
}

impl From<BigOp> for Op {
    fn from(op: BigOp) -> Self {
        Self::Big(op)
    }
}

impl From<ConsoleOp> for Op {
    fn from(op: ConsoleOp) -> Self {
        Self::Console(op)
    }
}

impl From<ChainOp> for Op {
    fn from(op: ChainOp) -> Self {
        Self::Chain(op)
    }
}
