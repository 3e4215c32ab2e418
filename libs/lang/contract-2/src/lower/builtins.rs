//! The built-in functions and values.

use ct_abi::{MemoryRange, Source};
use ct_ir::{self as ir, Binary, BytesOp, ChainOp, Comparison, ConsoleOp, Emit, Value};

use super::code::Code;
use super::strings::left_aligned;
use crate::program::{Builtin, Expr, ExprKind};
use crate::types::Type;

/// The address of the contract that recovers the signer of a hash.
const ECRECOVER: u64 = 1;

impl Code<'_, '_> {
    /// `result` is the type of the expression.
    pub fn builtin(&mut self, builtin: Builtin, args: &[Expr], result: &Type) -> Vec<Value> {
        let value = match builtin {
            Builtin::Keccak256 => self.hash(ChainOp::Keccak, &args[0]),
            Builtin::Sha256 => self.hash(ChainOp::Sha256, &args[0]),
            Builtin::Ripemd160 => {
                let hash = self.hash(ChainOp::Ripemd160, &args[0]);
                self.compute(Binary::Shl, hash, 96)
            }
            Builtin::Encode => {
                let values = self.abi_values(args);
                self.unit.coder.encode_to_bytes(&mut self.ir, &values)
            }
            Builtin::EncodePacked => {
                let values = self.packed_values(args);
                self.unit.coder.pack_to_bytes(&mut self.ir, &values)
            }
            Builtin::Decode => return self.decode(&args[0], result),
            Builtin::Send => {
                self.send(args);
                return Vec::new();
            }
            Builtin::Call | Builtin::StaticCall | Builtin::DelegateCall => {
                return self.raw_call(builtin, args);
            }
            Builtin::Print => {
                self.print(&args[0]);
                return Vec::new();
            }
            _ => {
                let operands: Vec<Value> = args.iter().map(|arg| self.value(arg)).collect();
                self.builtin_on_values(builtin, &operands, result)
            }
        };
        vec![value]
    }

    fn builtin_on_values(&mut self, builtin: Builtin, operands: &[Value], result: &Type) -> Value {
        let op = match builtin {
            Builtin::Min => return self.smaller(result.is_signed(), operands[0], operands[1]),
            Builtin::Max => return self.larger(result.is_signed(), operands[0], operands[1]),
            Builtin::AddMod => return self.modular(ChainOp::AddMod, operands),
            Builtin::MulMod => return self.modular(ChainOp::MulMod, operands),
            Builtin::MulDiv => return self.mul_div(operands),
            Builtin::EcRecover => return self.recover_signer(operands),
            Builtin::CallData => {
                let size = self.chain(ChainOp::DataSize, &[]);
                let start = self.word(0);
                return self.copy_to_bytes(ChainOp::DataCopy, start, size);
            }
            Builtin::Sender => ChainOp::Caller,
            Builtin::CallValue => ChainOp::CallValue,
            Builtin::Origin => ChainOp::Origin,
            Builtin::GasPrice => ChainOp::GasPrice,
            Builtin::GasLeft => ChainOp::Gas,
            Builtin::This => ChainOp::Address,
            Builtin::Timestamp => ChainOp::BlockTime,
            Builtin::BlockNumber => ChainOp::BlockNumber,
            Builtin::ChainId => ChainOp::ChainId,
            Builtin::BaseFee => ChainOp::BlockBaseFee,
            Builtin::Coinbase => ChainOp::BlockCoinbase,
            Builtin::PrevRandao => ChainOp::BlockRandom,
            Builtin::BlockHash => ChainOp::BlockHash,
            Builtin::Balance => ChainOp::Balance,
            Builtin::CodeSize => ChainOp::CodeSize,
            _ => unreachable!("{builtin:?} needs its expressions"),
        };
        self.chain(op, operands)
    }

    /// A new `bytes`, filled by one of the operations that copy into memory.
    pub fn copy_to_bytes(&mut self, copy: ChainOp, from: Value, size: Value) -> Value {
        let bytes = self.new_bytes(size);
        let address = self.address_of(bytes);
        self.chain(copy, &[address, from, size]);
        bytes
    }

    pub fn address_of(&mut self, bytes: Value) -> Value {
        self.ir.bytes_op(BytesOp::Address, &[bytes], ir::Type::I256)
    }

    /// Evaluates a byte string that is about to be read from memory, with nothing evaluated between. An
    /// encoding is left where it is written, and not allocated.
    pub fn in_memory(&mut self, expression: &Expr) -> MemoryRange {
        match &expression.kind {
            ExprKind::Builtin(Builtin::Encode, args) => {
                let values = self.abi_values(args);
                self.unit.coder.encode(&mut self.ir, &values)
            }
            ExprKind::Builtin(Builtin::EncodePacked, args) | ExprKind::Concat(args) => {
                let values = self.packed_values(args);
                self.unit.coder.pack(&mut self.ir, &values)
            }
            ExprKind::Bytes(bytes) if bytes.is_empty() => {
                MemoryRange { address: self.word(0), size: self.word(0) }
            }
            _ => self.view(expression),
        }
    }

    pub fn bytes_in_memory(&mut self, bytes: Value) -> MemoryRange {
        let count = self.byte_count(bytes);
        MemoryRange { size: self.widen_to_word(count), address: self.address_of(bytes) }
    }

    /// A short constant string packs as the `bytesN` of its length does, which needs no memory.
    pub fn packed_values(&mut self, args: &[Expr]) -> Vec<(ct_abi::AbiType, Value)> {
        let mut values = Vec::new();
        for arg in args {
            match &arg.kind {
                ExprKind::Bytes(bytes) if matches!(bytes.len(), 1..=32) => {
                    let ty = ct_abi::AbiType::FixedBytes(bytes.len() as u8);
                    values.push((ty, self.word(left_aligned(bytes))));
                }
                _ => values.push((self.program.abi_type(&arg.ty), self.value(arg))),
            }
        }
        values
    }

    fn hash(&mut self, op: ChainOp, input: &Expr) -> Value {
        let input = self.in_memory(input);
        self.chain(op, &[input.address, input.size])
    }

    fn decode(&mut self, data: &Expr, result: &Type) -> Vec<Value> {
        let data = self.view(data);
        let types = self.abi_types(result.parts());
        self.unit.coder.decode(&mut self.ir, Source::Memory(data), &types)
    }

    fn print(&mut self, item: &Expr) {
        let value = self.value(item);
        let parts = [self.show(&item.ty, value), self.literal(b"\n")];
        let line = self.concat(&parts);
        self.ir.apply(ConsoleOp::WriteBytes, &[line]);
    }

    fn recover_signer(&mut self, operands: &[Value]) -> Value {
        let words: Vec<_> = operands.iter().map(|&it| (ct_abi::AbiType::Uint(256), it)).collect();
        let input = self.unit.coder.encode(&mut self.ir, &words);
        let gas = self.chain(ChainOp::Gas, &[]);
        let recoverer = self.word(ECRECOVER);
        let output_size = self.word(32);
        let call = [gas, recoverer, input.address, input.size, input.address, output_size];
        let has_succeeded = self.chain(ChainOp::StaticCall, &call);
        self.pass_on_failure(has_succeeded);

        // For a bad signature there is no output, and the memory still holds the input.
        let output = self.chain(ChainOp::MemoryLoad, &[input.address]);
        let size = self.chain(ChainOp::ReturnedSize, &[]);
        let has_output = self.test(Comparison::Ne, size, 0);
        let factor = self.widen_to_word(has_output);
        self.compute(Binary::Mul, output, factor)
    }
}
