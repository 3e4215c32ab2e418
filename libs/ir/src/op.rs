//! The operations: one table row each.

use crate::{FunctionId, GlobalId, ModuleId, StringId, Type};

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
    /// To the type of the result.
    Convert(Conversion),
    /// `condition, if_true, if_false`
    Select,
    Call(FunctionId),
    /// `function, arguments…`; fails on null.
    CallIndirect,
    FunctionRef(FunctionId),
    GlobalGet(GlobalId),
    GlobalSet(GlobalId),
    /// `fields…`
    RecordNew,
    /// `record`; fails on null.
    RecordGet(u32),
    /// `record, value`; fails on null.
    RecordSet(u32),
    Vector(VectorOp),
    Builtin(Builtin),
    Native(NativeOp),
    /// Where the code of a nested module starts within the running code.
    ModuleOffset(ModuleId),
    /// How many bytes the code of a nested module takes.
    ModuleSize(ModuleId),
    /// Target assembly, passed through. It may read and write anything, or end the run.
    Asm(StringId),
}

/// How freely an instruction may be dropped, merged or moved.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effect {
    /// The operands decide the result, and nothing else happens.
    Pure,
    /// The operands decide the result, or that the run fails.
    Checked,
    /// The result depends on state that may change; nothing else happens.
    Reads,
    /// Anything may happen.
    Acts,
}

impl Effect {
    /// Whether the instruction may go when its result is not used.
    pub fn is_removable(self) -> bool {
        matches!(self, Self::Pure | Self::Reads)
    }

    /// Whether an earlier instruction with the same operands can stand in for this one.
    pub fn is_repeatable(self) -> bool {
        matches!(self, Self::Pure | Self::Checked)
    }
}

impl Op {
    /// The effect for any operands. [`crate::Function::effect`] also looks at them.
    pub fn effect(self) -> Effect {
        match self {
            Self::Const(_) | Self::Param | Self::Select | Self::FunctionRef(_) => Effect::Pure,
            Self::ModuleOffset(_) | Self::ModuleSize(_) => Effect::Pure,
            Self::Binary(op) => op.effect(),
            Self::Float(op) => op.effect(),
            Self::Compare(op) => op.effect(),
            Self::Convert(op) => op.effect(),
            Self::Vector(op) => op.effect(),
            Self::Builtin(op) => op.effect(),
            Self::Native(op) => op.effect(),
            Self::GlobalGet(_) => Effect::Reads,
            Self::Call(_) | Self::CallIndirect | Self::GlobalSet(_) | Self::Asm(_) => Effect::Acts,
            Self::RecordNew | Self::RecordGet(_) | Self::RecordSet(_) => Effect::Acts,
        }
    }

    /// The name in IR text.
    pub fn name(self) -> &'static str {
        match self {
            Self::Const(_) => "const",
            Self::Param => "param",
            Self::Binary(op) => op.name(),
            Self::Float(op) => op.name(),
            Self::Compare(op) => op.name(),
            Self::Convert(op) => op.name(),
            Self::Vector(op) => op.name(),
            Self::Builtin(op) => op.name(),
            Self::Native(op) => op.name(),
            Self::Select => "select",
            Self::Call(_) => "call",
            Self::CallIndirect => "call.indirect",
            Self::FunctionRef(_) => "function.ref",
            Self::GlobalGet(_) => "global.get",
            Self::GlobalSet(_) => "global.set",
            Self::RecordNew => "record.new",
            Self::RecordGet(_) => "record.get",
            Self::RecordSet(_) => "record.set",
            Self::ModuleOffset(_) => "module.offset",
            Self::ModuleSize(_) => "module.size",
            Self::Asm(_) => "asm",
        }
    }

    /// One of each operation that an instruction can have, with a zero for any immediate.
    pub fn all() -> impl Iterator<Item = Self> {
        let (function, global) = (FunctionId::new(0), GlobalId::new(0));
        (Binary::ALL.iter().copied().map(Self::Binary))
            .chain(FloatOp::ALL.iter().copied().map(Self::Float))
            .chain(Comparison::ALL.iter().copied().map(Self::Compare))
            .chain(Conversion::ALL.iter().copied().map(Self::Convert))
            .chain(VectorOp::ALL.iter().copied().map(Self::Vector))
            .chain(Builtin::ALL.iter().copied().map(Self::Builtin))
            .chain(NativeOp::ALL.iter().copied().map(Self::Native))
            .chain([Self::Select, Self::Call(function), Self::CallIndirect])
            .chain([Self::FunctionRef(function), Self::GlobalGet(global), Self::GlobalSet(global)])
            .chain([Self::RecordNew, Self::RecordGet(0), Self::RecordSet(0)])
            .chain([Self::ModuleOffset(ModuleId::new(0)), Self::ModuleSize(ModuleId::new(0))])
            .chain([Self::Asm(StringId::EMPTY)])
    }

    pub fn is_commutative(self) -> bool {
        use Binary::{Add, And, Mul, Or, Xor};
        matches!(
            self,
            Self::Binary(Add | Mul | And | Or | Xor)
                | Self::Compare(Comparison::Eq | Comparison::Ne)
        )
    }
}

/// Defines a family of operations from rows of `Variant "name" Effect`, each with a signature too
/// if the family has fixed ones.
macro_rules! family {
    ($(#[$doc:meta])* $family:ident {
        $($(#[$row_doc:meta])* $variant:ident $name:literal $effect:ident;)*
    }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum $family { $($(#[$row_doc])* $variant,)* }

        impl $family {
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name,)* }
            }

            pub fn effect(self) -> Effect {
                match self { $(Self::$variant => Effect::$effect,)* }
            }
        }
    };
    ($(#[$doc:meta])* $family:ident {
        $($(#[$row_doc:meta])* $variant:ident $name:literal $effect:ident ($($param:ident),*) -> $result:ident;)*
    }) => {
        family! { $(#[$doc])* $family { $($(#[$row_doc])* $variant $name $effect;)* } }

        impl $family {
            pub fn params(self) -> &'static [Type] {
                match self { $(Self::$variant => &[$(Type::$param),*],)* }
            }

            pub fn result(self) -> Type {
                match self { $(Self::$variant => Type::$result,)* }
            }
        }
    };
}

family! {
    /// Two integers of one type give a third. Results wrap, `MIN / -1` included.
    Binary {
        Add "add" Pure;
        Sub "sub" Pure;
        Mul "mul" Pure;
        /// Truncates towards zero; fails when the divisor is 0.
        Div "div" Checked;
        /// Has the sign of the dividend; fails when the divisor is 0.
        Rem "rem" Checked;
        UDiv "udiv" Checked;
        URem "urem" Checked;
        /// As on the EVM: a divisor of 0 gives 0.
        DivOrZero "div.or_zero" Pure;
        RemOrZero "rem.or_zero" Pure;
        UDivOrZero "udiv.or_zero" Pure;
        URemOrZero "urem.or_zero" Pure;
        /// Fails when the exponent is negative.
        Pow "pow" Checked;
        UPow "upow" Pure;
        And "and" Pure;
        Or "or" Pure;
        Xor "xor" Pure;
        /// The count is unsigned. The width or more shifts every bit out.
        Shl "shl" Pure;
        Shr "shr" Pure;
        UShr "ushr" Pure;
    }
}

family! {
    /// IEEE 754 arithmetic on floats of one type.
    FloatOp {
        Add "fadd" Pure;
        Sub "fsub" Pure;
        Mul "fmul" Pure;
        Div "fdiv" Pure;
        Rem "frem" Pure;
        Neg "fneg" Pure;
    }
}

family! {
    /// Two values of one type give a `bool`. Any type has equality; numbers have order too.
    Comparison {
        Eq "eq" Pure;
        Ne "ne" Pure;
        Lt "lt" Pure;
        Le "le" Pure;
        Gt "gt" Pure;
        Ge "ge" Pure;
        ULt "ult" Pure;
        ULe "ule" Pure;
        UGt "ugt" Pure;
        UGe "uge" Pure;
    }
}

impl Comparison {
    /// The comparison that gives the same answer with its operands exchanged.
    #[must_use]
    pub fn swapped(self) -> Self {
        match self {
            Self::Eq | Self::Ne => self,
            Self::Lt => Self::Gt,
            Self::Le => Self::Ge,
            Self::Gt => Self::Lt,
            Self::Ge => Self::Le,
            Self::ULt => Self::UGt,
            Self::ULe => Self::UGe,
            Self::UGt => Self::ULt,
            Self::UGe => Self::ULe,
        }
    }

    /// The comparison that gives the other answer, unless an operand is a NaN.
    #[must_use]
    pub fn negated(self) -> Self {
        match self {
            Self::Eq => Self::Ne,
            Self::Ne => Self::Eq,
            Self::Lt => Self::Ge,
            Self::Le => Self::Gt,
            Self::Gt => Self::Le,
            Self::Ge => Self::Lt,
            Self::ULt => Self::UGe,
            Self::ULe => Self::UGt,
            Self::UGt => Self::ULe,
            Self::UGe => Self::ULt,
        }
    }
}

family! {
    Conversion {
        ZeroExtend "zext" Pure;
        SignExtend "sext" Pure;
        Truncate "trunc" Pure;
        IntToFloat "itof" Pure;
        UIntToFloat "utof" Pure;
        /// Truncates and saturates; a NaN gives 0.
        FloatToInt "ftoi" Pure;
        FloatToUInt "ftou" Pure;
        FloatResize "fresize" Pure;
        /// An `i32` or a `str` to `any`.
        Box "box" Pure;
        /// An `any` to `i32`; fails on a string.
        Unbox "unbox" Checked;
        /// Between an `i256` and what a chain holds in one: for the code of the target's runtime.
        Bits "bits" Pure;
    }
}

family! {
    /// Vectors on the collected heap. Lengths and indexes are `i64`.
    VectorOp {
        New "vector.new" Acts;
        Len "vector.len" Checked;
        Get "vector.get" Acts;
        Set "vector.set" Acts;
        /// Like a [`NativeOp`], these check nothing. The size of null is 0.
        Size "vector.size" Pure;
        Load "vector.load" Reads;
        Store "vector.store" Acts;
        /// `vector, count`; the vector from that element on. It is void once anything is allocated.
        Skip "vector.skip" Reads;
    }
}

family! {
    /// The parts that the JIT's passes take checked operations into, so that each part can be shared,
    /// moved or proved needless by itself. They are unsafe, so no back end takes them.
    NativeOp {
        /// `index, length`; fails unless the index is within the length.
        CheckIndex "check.index" Checked (I64, I64) -> Void;
        /// Of element 0.
        ArrayAddress "array.address" Pure (Array) -> I64;
        Load "raw.load" Reads (I64) -> I64;
        /// `address, value`
        Store "raw.store" Acts (I64, I64) -> Void;
        AddOverflows "add.overflows" Pure (I64, I64) -> Bool;
        SubOverflows "sub.overflows" Pure (I64, I64) -> Bool;
        MulOverflows "mul.overflows" Pure (I64, I64) -> Bool;
        /// Whether the value needs more than 63 bits. If not, it is held as its double, which the next
        /// two take out and put in.
        IsLarge "big.is_large" Pure (Big) -> Bool;
        Unpack "big.unpack" Pure (Big) -> I64;
        Pack "big.pack" Pure (I64) -> Big;
    }
}

family! {
    /// Operations with one fixed signature.
    Builtin {
        /// Writes the value and ends the line.
        Print "print" Acts (Any) -> Void;
        WriteStr "write.str" Acts (Str) -> Void;
        WriteInt "write.int" Acts (I64) -> Void;
        ErrorStr "error.str" Acts (Str) -> Void;
        ErrorInt "error.int" Acts (I64) -> Void;
        ReadInt "read.int" Acts () -> I64;

        ArrayNew "array.new" Acts (I64) -> Array;
        /// Frees the array and every array made after it.
        ArrayFree "array.free" Acts (Array) -> Void;
        ArrayLen "array.len" Pure (Array) -> I64;
        ArrayGet "array.get" Acts (Array, I64) -> I64;
        ArraySet "array.set" Acts (Array, I64, I64) -> Void;

        /// Exact arithmetic. It fails as that of `i64` does, and when memory runs out.
        BigAdd "big.add" Checked (Big, Big) -> Big;
        BigSub "big.sub" Checked (Big, Big) -> Big;
        BigMul "big.mul" Checked (Big, Big) -> Big;
        BigDiv "big.div" Checked (Big, Big) -> Big;
        BigRem "big.rem" Checked (Big, Big) -> Big;
        BigPow "big.pow" Checked (Big, Big) -> Big;
        BigAnd "big.and" Checked (Big, Big) -> Big;
        BigOr "big.or" Checked (Big, Big) -> Big;
        BigFromInt "big.from_i64" Checked (I64) -> Big;
        /// Fails unless the value fits.
        BigToInt "big.to_i64" Checked (Big) -> I64;
        /// Fails unless the string is a decimal integer.
        BigParse "big.parse" Checked (Str) -> Big;
        WriteBig "write.big" Acts (Big) -> Void;
        ErrorBig "error.big" Acts (Big) -> Void;
        ReadBig "read.big" Acts () -> Big;

        /// Does nothing, but says that its block and those that it dominates seldom run.
        Cold "cold" Acts () -> Void;
        /// `(a + b) % modulus` and `(a * b) % modulus`, exactly; a modulus of 0 gives 0.
        AddMod "word.addmod" Pure (I256, I256, I256) -> I256;
        MulMod "word.mulmod" Pure (I256, I256, I256) -> I256;
        /// `index, word`. Byte 0 is the most significant, and those past 31 are 0.
        Byte "word.byte" Pure (I256, I256) -> I256;
        Address "chain.address" Pure () -> I256;
        Caller "chain.caller" Pure () -> I256;
        Origin "chain.origin" Pure () -> I256;
        CallValue "chain.value" Pure () -> I256;
        GasPrice "chain.gas_price" Pure () -> I256;
        Gas "chain.gas" Reads () -> I256;
        Balance "chain.balance" Reads (I256) -> I256;
        OwnBalance "chain.own_balance" Reads () -> I256;
        CodeSize "chain.code_size" Reads (I256) -> I256;
        /// The size of what the latest call returned.
        ReturnedSize "chain.returned_size" Reads () -> I256;
        DataSize "data.size" Pure () -> I256;
        DataLoad "data.load" Pure (I256) -> I256;
        /// `to, from, size`, into memory
        DataCopy "data.copy" Acts (I256, I256, I256) -> Void;
        CodeCopy "code.copy" Acts (I256, I256, I256) -> Void;
        ReturnedCopy "chain.returned_copy" Acts (I256, I256, I256) -> Void;
        BlockNumber "block.number" Pure () -> I256;
        BlockTime "block.time" Pure () -> I256;
        BlockBaseFee "block.base_fee" Pure () -> I256;
        BlockCoinbase "block.coinbase" Pure () -> I256;
        BlockRandom "block.random" Pure () -> I256;
        BlockHash "block.hash" Pure (I256) -> I256;
        StorageLoad "storage.load" Reads (I256) -> I256;
        StorageStore "storage.store" Acts (I256, I256) -> Void;
        MemoryLoad "memory.load" Reads (I256) -> I256;
        MemoryStore "memory.store" Acts (I256, I256) -> Void;
        /// `to, from, size`
        MemoryCopy "memory.copy" Acts (I256, I256, I256) -> Void;
        /// Where the memory starts that the back end leaves alone; a multiple of 32.
        Heap "memory.heap" Pure () -> I256;
        /// Takes this many bytes from the stack that grows up from [`Self::Heap`], and gives their
        /// address. They may hold anything.
        Allocate "memory.allocate" Acts (I256) -> I256;
        /// Gives back the bytes allocated at this address, and all allocated after them.
        Release "memory.release" Acts (I256) -> Void;
        /// `offset, size`
        Keccak "memory.keccak" Reads (I256, I256) -> I256;
        /// `gas, to, value, in_offset, in_size, out_offset, out_size`
        Call "chain.call" Acts (I256, I256, I256, I256, I256, I256, I256) -> Bool;
        /// `gas, to, in_offset, in_size, out_offset, out_size`
        StaticCall "chain.static_call" Acts (I256, I256, I256, I256, I256, I256) -> Bool;
        /// `value, offset, size`
        Create "chain.create" Acts (I256, I256, I256) -> I256;
        /// `offset, size, topic`
        Log "chain.log" Acts (I256, I256, I256) -> Void;
        /// `offset, size`. This and the next three end the run, so `abort` follows each.
        Return "chain.return" Acts (I256, I256) -> Void;
        Revert "chain.revert" Acts (I256, I256) -> Void;
        /// Sends the whole balance to this account, and stops with success.
        SelfDestruct "chain.self_destruct" Acts (I256) -> Void;
        /// Reverts with Solidity's `Panic(uint256)` of this code.
        Panic "chain.panic" Acts (I256) -> Void;
    }
}
