//! How `int` and `array` are held, which is all that `--int` changes.

use ct_ir::{
    ArrayOp, BigOp, Binary, Builder, ConsoleOp, Constant, HeapType, Module, NamedHeapType, Op,
    Type, Value, VectorOp,
};

use crate::IntWidth;

#[derive(Clone, Copy)]
pub(crate) enum Integers {
    /// Arrays lie in the arena, and are freed with their block.
    Machine,
    /// Elements may point into the collected heap, so arrays are vectors there, of this type.
    Unbounded { array: Type },
}

impl Integers {
    pub fn new(width: IntWidth, module: &mut Module) -> Self {
        let array =
            || NamedHeapType { name: "Array".into(), definition: HeapType::Vector(Type::Big) };
        match width {
            IntWidth::Bits64 => Self::Machine,
            IntWidth::Unbounded => {
                Self::Unbounded { array: Type::Ref(module.heap_types.push(array())) }
            }
        }
    }

    fn choose<T>(self, machine: T, unbounded: T) -> T {
        if let Self::Machine = self { machine } else { unbounded }
    }

    pub fn int(self) -> Type {
        self.choose(Type::I64, Type::Big)
    }

    pub fn array(self) -> Type {
        if let Self::Unbounded { array } = self { array } else { Type::Array }
    }

    pub fn frees_arrays(self) -> bool {
        matches!(self, Self::Machine)
    }

    pub fn input(self) -> ConsoleOp {
        self.choose(ConsoleOp::ReadInt, ConsoleOp::ReadBig)
    }

    pub fn output(self) -> ConsoleOp {
        self.choose(ConsoleOp::WriteInt, ConsoleOp::WriteBig)
    }

    pub fn error_output(self) -> ConsoleOp {
        self.choose(ConsoleOp::ErrorInt, ConsoleOp::ErrorBig)
    }

    pub fn literal(self, ir: &mut Builder, value: i64) -> Value {
        match (self, i32::try_from(value)) {
            (Self::Unbounded { .. }, Ok(small)) => ir.constant(Constant::Big(small)),
            _ => {
                let value = ir.int(Type::I64, value);
                self.widen(ir, value)
            }
        }
    }

    /// An `i64` as an `int`.
    pub fn widen(self, ir: &mut Builder, value: Value) -> Value {
        match self {
            Self::Machine => value,
            Self::Unbounded { .. } => ir.apply(BigOp::FromInt, &[value]),
        }
    }

    /// An `int` as an `i64`, for an index or a size.
    pub fn narrow(self, ir: &mut Builder, value: Value) -> Value {
        match self {
            Self::Machine => value,
            Self::Unbounded { .. } => ir.apply(BigOp::ToInt, &[value]),
        }
    }

    /// On two values of `int`, or for `And` and `Or` also of `bool`.
    pub fn arithmetic(self, ir: &mut Builder, op: Binary, left: Value, right: Value) -> Value {
        let exact = match op {
            _ if ir.type_of(left) != Type::Big => return ir.binary(op, left, right),
            Binary::Add => BigOp::Add,
            Binary::Sub => BigOp::Sub,
            Binary::Mul => BigOp::Mul,
            Binary::Div => BigOp::Div,
            Binary::Rem => BigOp::Rem,
            Binary::Pow => BigOp::Pow,
            Binary::And => BigOp::And,
            Binary::Or => BigOp::Or,
            _ => unreachable!("Little has no `{}`", op.name()),
        };
        ir.apply(exact, &[left, right])
    }

    /// Appends an operation on an `array` of Little. `op` names it as for a vector, but with 64-bit
    /// integers it becomes the matching [`ArrayOp`]. Sizes and indexes here are `i64`.
    pub fn on_array(self, ir: &mut Builder, op: VectorOp, args: &[Value]) -> Value {
        let (in_arena, result) = match op {
            VectorOp::New => (ArrayOp::New, self.array()),
            VectorOp::Len => (ArrayOp::Len, Type::I64),
            VectorOp::Get => (ArrayOp::Get, self.int()),
            VectorOp::Set => (ArrayOp::Set, Type::Void),
        };
        ir.push(self.choose(Op::Array(in_arena), Op::Vector(op)), args, result)
    }
}
