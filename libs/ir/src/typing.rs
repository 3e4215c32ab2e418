//! The typing rule of each operation.

use crate::{
    Binary, BytesOp, Comparison, Conversion, FloatOp, HeapType, Module, NativeOp, Op, Signature,
    Type, VectorOp,
};

/// The types that a length or an index may have. The second is for chains.
const SIZE_TYPES: [Type; 2] = [Type::I64, Type::I256];

/// Whether `op` takes operands of the types `args` and gives a `result`.
pub(crate) fn is_well_typed(module: &Module, op: Op, args: &[Type], result: Type) -> bool {
    let found = Found { module, args, result };
    let first = found.first();
    match op {
        Op::Const(_) | Op::Param => false,
        Op::Binary(op) => {
            let is_logic =
                result == Type::Bool && matches!(op, Binary::And | Binary::Or | Binary::Xor);
            args == [result, result] && (result.is_integer() || is_logic)
        }
        Op::Float(FloatOp::Neg) => args == [result] && result.is_float(),
        Op::Float(_) => args == [result, result] && result.is_float(),
        Op::Compare(op) => found.is(&[first, first], Type::Bool) && can_compare(op, first),
        Op::Convert(op) => args.len() == 1 && can_convert(op, first, result),
        Op::Overflows(_) => found.is(&[first, first], Type::Bool) && first.is_integer(),
        Op::Select => args == [Type::Bool, result, result],
        Op::Call(callee) => {
            let signature = &module.functions[callee].signature;
            found.is(&signature.params, signature.result)
        }
        Op::CallIndirect => found
            .signature_of(first)
            .is_some_and(|callee| args[1..] == callee.params && result == callee.result),
        Op::FunctionRef(function) => {
            let signature = &module.functions[function].signature;
            args.is_empty() && found.signature_of(result) == Some(signature)
        }
        Op::GlobalGet(global) => found.is(&[], module.globals[global].ty),
        Op::GlobalSet(global) => found.is(&[module.globals[global].ty], Type::Void),
        Op::RecordNew => found.fields_of(result) == Some(args),
        Op::RecordGet(index) => found.field(index).is_some_and(|ty| found.is(&[first], ty)),
        Op::RecordSet(index) => {
            found.field(index).is_some_and(|ty| found.is(&[first, ty], Type::Void))
        }
        Op::Vector(op) => SIZE_TYPES.iter().any(|&size| found.fits_vector_op(op, size)),
        Op::Bytes(op) => SIZE_TYPES.iter().any(|&size| found.fits_bytes_op(op, size)),
        Op::Native(op) => found.fits_native_op(op),
        _ => op.fixed_signature().is_some_and(|(params, gives)| found.is(params, gives)),
    }
}

/// The types that an instruction has.
struct Found<'a> {
    module: &'a Module,
    args: &'a [Type],
    result: Type,
}

impl Found<'_> {
    fn is(&self, params: &[Type], result: Type) -> bool {
        self.args == params && self.result == result
    }

    fn first(&self) -> Type {
        self.args.first().copied().unwrap_or(Type::Void)
    }

    fn fits_vector_op(&self, op: VectorOp, size: Type) -> bool {
        let vector = if op == VectorOp::New { self.result } else { self.first() };
        let Some(element) = self.element_of(vector) else { return false };
        match op {
            VectorOp::New => self.is(&[size], vector),
            VectorOp::Len => self.is(&[vector], size),
            VectorOp::Get => self.is(&[vector, size], element),
            VectorOp::Set => self.is(&[vector, size, element], Type::Void),
        }
    }

    fn fits_bytes_op(&self, op: BytesOp, size: Type) -> bool {
        use Type::{Bool, Bytes, I256, Void};
        match op {
            BytesOp::New => self.is(&[size], Bytes),
            BytesOp::Len => self.is(&[Bytes], size),
            BytesOp::Get => self.is(&[Bytes, size], size),
            BytesOp::Set => self.is(&[Bytes, size, size], Void),
            BytesOp::Copy => self.is(&[Bytes, size, Bytes, size, size], Void),
            BytesOp::StoreWord => self.is(&[Bytes, size, I256], Void),
            BytesOp::Equal => self.is(&[Bytes, Bytes], Bool),
            BytesOp::Address => self.is(&[Bytes], I256),
            BytesOp::ToMemory => self.is(&[I256, Bytes], Void),
            BytesOp::FromMemory => self.is(&[I256, I256], Bytes),
            BytesOp::FromScratch => self.is(&[I256], Bytes),
        }
    }

    fn fits_native_op(&self, op: NativeOp) -> bool {
        use NativeOp::*;
        use Type::{Array, Big, Bool, I64, Void};
        let first = self.first();
        match op {
            CheckIndex | Store => self.is(&[I64, I64], Void),
            ArrayAddress => self.is(&[Array], I64),
            Load => self.is(&[I64], I64),
            VectorSize => self.fits_vector_op(VectorOp::Len, I64),
            VectorLoad => self.fits_vector_op(VectorOp::Get, I64),
            VectorStore => self.fits_vector_op(VectorOp::Set, I64),
            VectorSkip => self.element_of(first).is_some() && self.is(&[first, I64], first),
            KernelIsSafe => first == I64 && self.result == Bool,
            KernelRun => first == I64 && self.args.last() == Some(&I64),
            AddOverflows | SubOverflows | MulOverflows => self.is(&[I64, I64], Bool),
            IsLarge => self.is(&[Big], Bool),
            Unpack => self.is(&[Big], I64),
            Pack => self.is(&[I64], Big),
        }
    }

    /// The type of a field of the first operand.
    fn field(&self, index: u32) -> Option<Type> {
        self.fields_of(self.first())?.get(index as usize).copied()
    }

    fn fields_of(&self, ty: Type) -> Option<&[Type]> {
        let HeapType::Record(fields) = self.module.heap_type(ty)? else { return None };
        Some(fields)
    }

    fn element_of(&self, ty: Type) -> Option<Type> {
        let HeapType::Vector(element) = self.module.heap_type(ty)? else { return None };
        Some(*element)
    }

    fn signature_of(&self, ty: Type) -> Option<&Signature> {
        let HeapType::Function(signature) = self.module.heap_type(ty)? else { return None };
        Some(signature)
    }
}

fn can_compare(op: Comparison, ty: Type) -> bool {
    use Comparison::*;
    match op {
        Eq | Ne => ty != Type::Array,
        Lt | Le | Gt | Ge => ty.is_integer() || ty.is_float() || ty == Type::Big,
        ULt | ULe | UGt | UGe => ty.is_integer(),
    }
}

fn can_convert(op: Conversion, from: Type, to: Type) -> bool {
    use Conversion::*;
    let fits_a_register = |ty: Type| ty.is_integer() && ty != Type::I256;
    let is_held_in_a_word = |ty: Type| {
        use Type::{Any, Array, Bool, Bytes, I32, I64, Ref, Str};
        matches!(ty, Bool | I32 | I64 | Str | Any | Array | Bytes | Ref(_))
    };
    match op {
        ZeroExtend => from.width().is_some() && from.width() < to.width(),
        SignExtend => from.is_integer() && from.width() < to.width(),
        Truncate => to.is_integer() && to.width() < from.width(),
        IntToFloat | UIntToFloat => fits_a_register(from) && to.is_float(),
        FloatToInt | FloatToUInt => from.is_float() && fits_a_register(to),
        FloatResize => from.is_float() && to.is_float() && from != to,
        Box => matches!(from, Type::I32 | Type::Str) && to == Type::Any,
        Unbox => from == Type::Any && to == Type::I32,
        Bits if from == Type::I256 => is_held_in_a_word(to),
        Bits => is_held_in_a_word(from) && to == Type::I256,
    }
}
