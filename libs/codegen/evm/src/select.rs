//! Instruction selection: the opcodes for each instruction of the IR.
//!
//! Every value is one word. A narrower integer has its sign extended, a `bool` is 0 or 1, and
//! `prepare/runtime.ir` says what an array and a string are. The code for an instruction finds its first
//! operand on top of the stack, takes all its operands off, and leaves its result.
//!
//! The stacks in the comments have their top on the right.

use ct_evm::{Opcode as O, U256};
use ct_ir::{
    ArrayOp, Binary, ChainOp, Comparison, Constant, Conversion, Function, Int, Node, Op, Type,
    Value,
};

use crate::code::{Code, Immediate, Label, code};
use crate::memory::Memory;
use crate::support::panic_code;

/// The code for one instruction.
pub(crate) struct Selection {
    /// What the code expects on the stack. The first is on top.
    pub operands: Vec<Value>,
    pub code: Vec<Code>,
}

/// Whether an instruction is a conversion that leaves the word as it is, and so needs no code.
pub(crate) fn is_free_conversion(function: &Function, value: Value) -> bool {
    let node = &function[value];
    match node.op {
        Op::Convert(Conversion::Box | Conversion::Bits | Conversion::SignExtend) => true,
        Op::Convert(Conversion::ZeroExtend) => function[node.args[0]].ty == Type::Bool,
        _ => false,
    }
}

/// The word of a constant, or of an instruction that is as cheap to push wherever it is needed.
pub(crate) fn as_immediate(function: &Function, value: Value) -> Option<Immediate> {
    use ChainOp::{Address, BlockNumber, BlockTime, CallValue, Caller, ChainId, DataSize, Origin};
    const HEAP: Op = Op::Chain(ChainOp::Heap);
    const CODE_END: Op = Op::Chain(ChainOp::CodeEnd);
    let node = &function[value];
    match node.op {
        Op::Const(_) => function.as_constant(value).map(constant_word),
        HEAP => Some(Immediate::Heap(0)),
        Op::Binary(Binary::Add) if function[node.args[0]].op == HEAP => {
            let offset = function.as_int(node.args[1])?;
            u64::try_from(offset.unsigned()).ok().map(Immediate::Heap)
        }
        CODE_END => Some(Immediate::CodeEnd(0)),
        Op::Binary(Binary::Add) if function[node.args[0]].op == CODE_END => {
            let offset = function.as_int(node.args[1])?;
            u64::try_from(offset.unsigned()).ok().map(Immediate::CodeEnd)
        }
        // Each of these costs less than a `DUP`, and never changes during a run.
        Op::Chain(
            op @ (Address | Caller | Origin | CallValue | DataSize | ChainId | BlockNumber
            | BlockTime),
        ) => Some(Immediate::Environment(chain_opcode(op))),
        Op::ModuleOffset(nested) => Some(Immediate::ModuleOffset(nested)),
        Op::ModuleSize(nested) => Some(Immediate::ModuleSize(nested)),
        _ => None,
    }
}

fn constant_word(constant: Constant) -> Immediate {
    match constant {
        Constant::Int(int) if int.is_negative() => Immediate::Word(int.signed()),
        Constant::Int(int) => Immediate::Word(int.unsigned()),
        Constant::AnyInt(int) => Immediate::Word(Int::new(Type::I256, int.into()).unsigned()),
        Constant::Str(id) | Constant::AnyStr(id) => Immediate::Text(id),
        Constant::Null(_) => Immediate::Word(U256::ZERO),
        Constant::F32 { .. } | Constant::F64 { .. } | Constant::Big(_) => {
            unreachable!("`support::check` refuses every use of {constant:?}")
        }
    }
}

/// Selects the code for an instruction that is no call, no free conversion and no immediate.
pub(crate) fn select(function: &Function, value: Value, memory: &mut Memory) -> Selection {
    let node = &function[value];
    let mut operands = node.args.to_vec();
    let code = match node.op {
        Op::Binary(Binary::Xor)
            if node.ty != Type::Bool
                && function.as_int(node.args[1]).is_some_and(Int::is_all_ones) =>
        {
            operands.pop();
            code![O::NOT]
        }
        Op::Binary(op) => {
            // The EVM takes the count of a shift on top.
            if matches!(op, Binary::Shl | Binary::Shr | Binary::UShr) {
                operands.reverse();
            }
            binary(op, node.ty, function.effects(value).may_fail)
        }
        Op::Compare(op) if op.is_equality() && is_zero_word(function, node.args[1]) => {
            operands.pop();
            compare_with_zero(op)
        }
        Op::Compare(op) => compare(op),
        Op::Convert(op) => convert(op, function, node),
        // A product has wrapped if dividing it by `b` does not give `a`, unless `b` is 0.
        Op::Overflows(_) => {
            let mut code = code![O::dup(2), O::dup(1), O::dup(3), O::MUL, O::DIV];
            // `[b, a, quotient]`
            code.extend(code![O::EQ, O::swap(1), O::ISZERO, O::OR, O::ISZERO]);
            code
        }
        Op::Select if is_zero_word(function, node.args[2]) => {
            operands.pop();
            code![O::MUL]
        }
        Op::Select if is_zero_word(function, node.args[1]) => {
            operands.remove(1);
            code![O::ISZERO, O::MUL]
        }
        // `[b, a, condition]` becomes `b ^ (a ^ b) * condition`, which needs no branch.
        Op::Select => code![O::swap(1), O::dup(3), O::XOR, O::MUL, O::XOR],
        Op::GlobalGet(global) => code![memory.global(global), O::MLOAD],
        Op::GlobalSet(global) => code![memory.global(global), O::MSTORE],
        Op::Chain(ChainOp::Panic) => {
            let number = panic_code(function, value).expect("`support::check` saw the code");
            operands.clear();
            code![Label::Panic(number), O::JUMP]
        }
        Op::Chain(ChainOp::Hash) => code![0, O::MSTORE, 32, 0, O::KECCAK256],
        Op::Chain(ChainOp::HashPair) => code![0, O::MSTORE, 32, O::MSTORE, 64, 0, O::KECCAK256],
        Op::Chain(ChainOp::CodeWord) => {
            let mut code = match as_immediate(function, node.args[0]) {
                Some(offset) => {
                    operands.clear();
                    code![32, offset]
                }
                None => code![32, O::swap(1)],
            };
            code.extend(code![0, O::CODECOPY, 0, O::MLOAD]);
            code
        }
        Op::Chain(op) => code![chain_opcode(op)],
        Op::Array(op) => array(op),
        Op::Cold => code![],
        Op::Asm(text) => vec![Code::Asm(text)],
        op => never_selected(op),
    };
    Selection { operands, code }
}

/// The opcode that gives the same result as `opcode` when its two operands are exchanged.
pub(crate) fn mirror(opcode: O) -> Option<O> {
    match opcode {
        O::ADD | O::MUL | O::AND | O::OR | O::XOR | O::EQ => Some(opcode),
        O::LT => Some(O::GT),
        O::GT => Some(O::LT),
        O::SLT => Some(O::SGT),
        O::SGT => Some(O::SLT),
        _ => None,
    }
}

/// The test in `tests/operations.rs` shows that no operation gets here.
fn never_selected(op: Op) -> ! {
    unreachable!("`{}` is refused, replaced by `prepare`, or needs no code", op.name())
}

/// `may_fail` is false if a constant operand rules out the operation's error.
fn binary(op: Binary, ty: Type, may_fail: bool) -> Vec<Code> {
    use Binary::*;
    let mut code = match op {
        _ if !may_fail => code![],
        // `[exponent, base]`
        Pow => code![0, O::dup(3), O::SLT, Label::ARITHMETIC_ERROR, O::JUMPI],
        // `[divisor, dividend]`
        _ => code![O::dup(2), O::ISZERO, Label::DIVISION_BY_ZERO, O::JUMPI],
    };
    code.push(binary_opcode(op).into());
    let may_overflow = matches!(op, Add | Sub | Mul | Div | DivOrZero | Pow | UPow | Shl);
    if may_overflow {
        code.extend(wrap(ty));
    }
    code
}

fn binary_opcode(op: Binary) -> O {
    use Binary::*;
    match op {
        Add => O::ADD,
        Sub => O::SUB,
        Mul => O::MUL,
        Div | DivOrZero => O::SDIV,
        Rem | RemOrZero => O::SMOD,
        UDiv | UDivOrZero => O::DIV,
        URem | URemOrZero => O::MOD,
        Pow | UPow => O::EXP,
        And => O::AND,
        Or => O::OR,
        Xor => O::XOR,
        Shl => O::SHL,
        Shr => O::SAR,
        UShr => O::SHR,
    }
}

/// Keeps the low bits of a word that fit `ty`, and extends their sign.
fn wrap(ty: Type) -> Vec<Code> {
    match ty.width() {
        Some(bits @ 8..256) => {
            let sign_byte = bits as u64 / 8 - 1;
            code![sign_byte, O::SIGNEXTEND]
        }
        _ => code![],
    }
}

/// Whether a value is a constant whose word is 0. That of a string never is.
fn is_zero_word(function: &Function, value: Value) -> bool {
    let ty = function[value].ty;
    ty != Type::Str && function.as_constant(value) == Some(Constant::zero(ty))
}

fn compare_with_zero(op: Comparison) -> Vec<Code> {
    if op == Comparison::Eq { code![O::ISZERO] } else { code![O::ISZERO, O::ISZERO] }
}

/// Extending the sign keeps the unsigned order too, so the width does not matter.
fn compare(op: Comparison) -> Vec<Code> {
    match op {
        Comparison::Eq => code![O::EQ],
        Comparison::Ne => code![O::EQ, O::ISZERO],
        Comparison::Lt => code![O::SLT],
        Comparison::Ge => code![O::SLT, O::ISZERO],
        Comparison::Gt => code![O::SGT],
        Comparison::Le => code![O::SGT, O::ISZERO],
        Comparison::ULt => code![O::LT],
        Comparison::UGe => code![O::LT, O::ISZERO],
        Comparison::UGt => code![O::GT],
        Comparison::ULe => code![O::GT, O::ISZERO],
    }
}

fn convert(op: Conversion, function: &Function, node: &Node) -> Vec<Code> {
    match op {
        Conversion::Truncate => wrap(node.ty),
        Conversion::ZeroExtend => {
            let bits = function[node.args[0]].ty.width().expect("only integers are extended");
            let mask = u64::MAX >> (64 - bits);
            code![mask, O::AND]
        }
        // The word of a string is greater than every `i32`.
        Conversion::Unbox => {
            code![O::dup(1), i32::MAX as u64, O::SLT, Label::ASSERTION_FAILED, O::JUMPI]
        }
        _ => never_selected(node.op),
    }
}

fn array(op: ArrayOp) -> Vec<Code> {
    match op {
        ArrayOp::Len => array_length(),
        ArrayOp::Get => [element_address(), code![O::MLOAD]].concat(),
        ArrayOp::Set => [element_address(), code![O::MSTORE]].concat(),
        ArrayOp::New | ArrayOp::Free => never_selected(op.into()),
    }
}

/// Turns `[array]` into `[length]`.
fn array_length() -> Vec<Code> {
    code![32, O::SHR]
}

/// Turns `[index, array]` into the address of the element, or panics if there is no such element.
fn element_address() -> Vec<Code> {
    let mut code = code![O::dup(1)];
    code.extend(array_length());
    // `[index, array, length]`. A negative index is huge when it is read as unsigned.
    code.extend(code![O::dup(3), O::LT, O::ISZERO, Label::OUT_OF_BOUNDS, O::JUMPI]);
    // `[index, array]`
    code.extend(code![u64::from(u32::MAX), O::AND]);
    // `[index, start]`, and an element takes 2^5 bytes.
    code.extend(code![O::swap(1), 5, O::SHL, O::ADD]);
    code
}

fn chain_opcode(op: ChainOp) -> O {
    use ChainOp::*;
    match op {
        AddMod => O::ADDMOD,
        MulMod => O::MULMOD,
        Byte => O::BYTE,
        Address => O::ADDRESS,
        Caller => O::CALLER,
        Origin => O::ORIGIN,
        CallValue => O::CALLVALUE,
        GasPrice => O::GASPRICE,
        ChainId => O::CHAINID,
        OwnCodeSize => O::CODESIZE,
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
        TransientLoad => O::TLOAD,
        TransientStore => O::TSTORE,
        MemoryStoreByte => O::MSTORE8,
        MemoryLoad => O::MLOAD,
        MemoryStore => O::MSTORE,
        MemoryCopy => O::MCOPY,
        Keccak => O::KECCAK256,
        Call => O::CALL,
        StaticCall => O::STATICCALL,
        Create => O::CREATE,
        DelegateCall => O::DELEGATECALL,
        Create2 => O::CREATE2,
        Log => O::LOG1,
        Log2 => O::LOG2,
        Log3 => O::LOG3,
        Log4 => O::LOG4,
        Return => O::RETURN,
        Revert => O::REVERT,
        SelfDestruct => O::SELFDESTRUCT,
        Heap | Panic | Allocate | Release | Scratch | StrSize | StrCopy | DataSeek | Hash
        | HashPair | CodeWord | CodeEnd | Sha256 | Ripemd160 => never_selected(op.into()),
    }
}
