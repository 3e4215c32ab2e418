//! Instruction selection. Every value is one word: a narrower integer has its sign extended, a
//! `bool` is 0 or 1, and `runtime.ir` says what an array and a string are.

use ct_evm::{Opcode as O, U256};
use ct_ir::{
    ArrayOp, Binary, ChainOp, Comparison, Constant, Conversion, Function, Int, Module, Node, Op,
    Type, Value,
};
use ct_source::text::code as quoted;

use crate::Unfit;
use crate::code::{Code, Immediate, Label, code, panic};
use crate::memory::Memory;

pub(crate) struct Recipe {
    /// The first ends up on top, as the EVM has it.
    pub operands: Vec<Value>,
    pub code: Vec<Code>,
    /// What can replace the first opcode when the two operands come in the other order.
    pub mirrored: Option<O>,
}

/// Whether a conversion leaves the word as it is.
pub(crate) fn keeps_bits(function: &Function, value: Value) -> bool {
    let Node { op: Op::Convert(conversion), args, .. } = &function[value] else { return false };
    matches!(conversion, Conversion::Box | Conversion::Bits | Conversion::SignExtend)
        || *conversion == Conversion::ZeroExtend && function[args[0]].ty == Type::Bool
}

/// The value of an instruction that needs no code, because the assembler can work it out.
pub(crate) fn known_to_assembler(function: &Function, value: Value) -> Option<Immediate> {
    let is_heap = |value: Value| function[value].op == Op::Chain(ChainOp::Heap);
    match (function[value].op, &function[value].args[..]) {
        (Op::Chain(ChainOp::Heap), _) => Some(Immediate::Heap(0)),
        (Op::Binary(Binary::Add), &[start, offset]) if is_heap(start) => {
            let offset = function.as_int(offset)?.unsigned().try_into().ok()?;
            Some(Immediate::Heap(offset))
        }
        (Op::ModuleOffset(nested), _) => Some(Immediate::ModuleOffset(nested)),
        (Op::ModuleSize(nested), _) => Some(Immediate::ModuleSize(nested)),
        _ => None,
    }
}

pub(crate) fn immediate(constant: Constant) -> Result<Immediate, Unfit> {
    Ok(match constant {
        Constant::Int(int) => {
            Immediate::Word(if int.is_negative() { int.signed() } else { int.unsigned() })
        }
        Constant::AnyInt(int) => Immediate::Word(Int::new(Type::I256, int.into()).unsigned()),
        Constant::Str(id) | Constant::AnyStr(id) => Immediate::Text(id),
        Constant::Null(Type::Array) => Immediate::Word(U256::ZERO),
        _ => return Err("there are no floats and no references".into()),
    })
}

/// The recipe of anything but a call.
pub(crate) fn select(
    module: &Module,
    function: &Function,
    value: Value,
    memory: &mut Memory,
) -> Result<Recipe, Unfit> {
    let Node { op, args, ty: result, .. } = &function[value];
    let ty = args.first().map_or(*result, |&first| function[first].ty);
    let mut operands = args.to_vec();
    let is_zero =
        |value| function.as_constant(value) == Some(Constant::zero(ty)) && ty != Type::Str;
    let code = match *op {
        _ if ty.is_float() => None,
        Op::Binary(op) => {
            // A shift takes its count on top.
            if matches!(op, Binary::Shl | Binary::Shr | Binary::UShr) {
                operands.reverse();
            }
            binary(op, ty, !function.effects(value).is_removable())
        }
        Op::Compare(op @ (Comparison::Eq | Comparison::Ne)) if is_zero(args[1]) => {
            operands.pop();
            Some(if op == Comparison::Eq { code![O::ISZERO] } else { code![O::ISZERO, O::ISZERO] })
        }
        Op::Compare(op) => Some(compare(op)),
        Op::Convert(Conversion::Truncate) => Some(wrap(*result)),
        Op::Convert(Conversion::ZeroExtend) => {
            ty.width().map(|bits| code![u64::MAX >> (64 - bits), O::AND])
        }
        Op::Convert(Conversion::Unbox) => Some(code![
            O::dup(1),
            i32::MAX as u64,
            O::SLT,
            Label::Panic(panic::ASSERTION),
            O::JUMPI
        ]),
        // With no branch: `b ^ (a ^ b) * condition`.
        Op::Select => Some(code![O::swap(1), O::dup(3), O::XOR, O::MUL, O::XOR]),
        Op::GlobalGet(global) => Some(code![memory.global(global), O::MLOAD]),
        Op::GlobalSet(global) => Some(code![memory.global(global), O::MSTORE]),
        Op::Chain(ChainOp::Panic) => function
            .as_int(args[0])
            .and_then(|int| u8::try_from(int.unsigned()).ok())
            .map(|number| {
                operands.clear();
                code![Label::Panic(number), O::JUMP]
            }),
        Op::Array(op) => array(op),
        Op::Chain(op) => chain(op),
        Op::Cold => Some(code![]),
        Op::Asm(text) => Some(vec![Code::Asm(text)]),
        _ => None,
    };
    let code = code.ok_or_else(|| {
        format!("there is no {} on {}", quoted(op.name()), quoted(module.type_name(ty)))
    })?;
    let mirrored = match code.first() {
        Some(&Code::Op(opcode @ (O::ADD | O::MUL | O::AND | O::OR | O::XOR | O::EQ))) => {
            Some(opcode)
        }
        Some(Code::Op(O::LT)) => Some(O::GT),
        Some(Code::Op(O::GT)) => Some(O::LT),
        Some(Code::Op(O::SLT)) => Some(O::SGT),
        Some(Code::Op(O::SGT)) => Some(O::SLT),
        _ => None,
    };
    Ok(Recipe { operands, code, mirrored })
}

fn binary(op: Binary, ty: Type, may_fail: bool) -> Option<Vec<Code>> {
    use Binary::*;
    let (opcode, may_overflow) = match op {
        Add => (O::ADD, true),
        Sub => (O::SUB, true),
        Mul => (O::MUL, true),
        Div | DivOrZero => (O::SDIV, true),
        Rem | RemOrZero => (O::SMOD, false),
        Pow | UPow => (O::EXP, true),
        And => (O::AND, false),
        Or => (O::OR, false),
        Xor => (O::XOR, false),
        Shl => (O::SHL, true),
        Shr => (O::SAR, false),
        // These would read the extended sign as digits.
        _ if ty != Type::I256 => return None,
        UDiv | UDivOrZero => (O::DIV, false),
        URem | URemOrZero => (O::MOD, false),
        UShr => (O::SHR, false),
    };
    let check = match op {
        _ if !may_fail => code![],
        Pow => code![0, O::dup(3), O::SLT, Label::Panic(panic::ARITHMETIC), O::JUMPI],
        _ => code![O::dup(2), O::ISZERO, Label::Panic(panic::DIVISION_BY_ZERO), O::JUMPI],
    };
    Some([check, code![opcode], if may_overflow { wrap(ty) } else { code![] }].concat())
}

fn wrap(ty: Type) -> Vec<Code> {
    match ty.width() {
        Some(bits @ 8..256) => code![bits as u64 / 8 - 1, O::SIGNEXTEND],
        _ => code![],
    }
}

/// Extending the sign keeps the unsigned order too.
fn compare(op: Comparison) -> Vec<Code> {
    match op {
        Comparison::Eq => code![O::EQ],
        Comparison::Lt => code![O::SLT],
        Comparison::Gt => code![O::SGT],
        Comparison::ULt => code![O::LT],
        Comparison::UGt => code![O::GT],
        _ => [compare(op.negated()), code![O::ISZERO]].concat(),
    }
}

fn array(op: ArrayOp) -> Option<Vec<Code>> {
    // From an array on top of an index, to the address of the element.
    let element = code![
        O::dup(1),
        32,
        O::SHR,
        O::dup(3),
        O::LT,
        O::ISZERO,
        Label::Panic(panic::OUT_OF_BOUNDS),
        O::JUMPI,
        u64::from(u32::MAX),
        O::AND,
        O::swap(1),
        5,
        O::SHL,
        O::ADD,
    ];
    match op {
        ArrayOp::Len => Some(code![32, O::SHR]),
        ArrayOp::Get => Some([element, code![O::MLOAD]].concat()),
        ArrayOp::Set => Some([element, code![O::MSTORE]].concat()),
        ArrayOp::New | ArrayOp::Free => None,
    }
}

fn chain(op: ChainOp) -> Option<Vec<Code>> {
    use ChainOp::*;
    let opcode = match op {
        Heap => return Some(code![Immediate::Heap(0)]),
        AddMod => O::ADDMOD,
        MulMod => O::MULMOD,
        Byte => O::BYTE,
        Address => O::ADDRESS,
        Caller => O::CALLER,
        Origin => O::ORIGIN,
        CallValue => O::CALLVALUE,
        GasPrice => O::GASPRICE,
        Gas => O::GAS,
        Balance => O::BALANCE,
        CodeSize => O::EXTCODESIZE,
        OwnBalance => O::SELFBALANCE,
        ReturnedSize => O::RETURNDATASIZE,
        DataSize => O::CALLDATASIZE,
        DataLoad => O::CALLDATALOAD,
        DataCopy => O::CALLDATACOPY,
        CodeCopy => O::CODECOPY,
        ReturnedCopy => O::RETURNDATACOPY,
        BlockNumber => O::NUMBER,
        BlockTime => O::TIMESTAMP,
        BlockBaseFee => O::BASEFEE,
        BlockCoinbase => O::COINBASE,
        BlockRandom => O::PREVRANDAO,
        BlockHash => O::BLOCKHASH,
        StorageLoad => O::SLOAD,
        StorageStore => O::SSTORE,
        MemoryLoad => O::MLOAD,
        MemoryStore => O::MSTORE,
        MemoryCopy => O::MCOPY,
        Keccak => O::KECCAK256,
        Call => O::CALL,
        StaticCall => O::STATICCALL,
        Create => O::CREATE,
        Log => O::LOG1,
        Return => O::RETURN,
        Revert => O::REVERT,
        SelfDestruct => O::SELFDESTRUCT,
        // `prepare` has made calls of these, and a panic needs a constant.
        Allocate | Release | Scratch | StrSize | StrCopy | DataSeek | Panic => return None,
    };
    Some(code![opcode])
}
