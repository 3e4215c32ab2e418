//! How `int` and `array` are held, which is all that `--int` changes.

use ct_ir::{
    Binary, Builder, Builtin, Constant, Module, NamedShape, Op, Shape, Type, Value, VectorOp,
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
        let array = || NamedShape { name: "Array".into(), shape: Shape::Vector(Type::Big) };
        match width {
            IntWidth::Bits64 => Self::Machine,
            IntWidth::Unbounded => {
                Self::Unbounded { array: Type::Ref(module.shapes.push(array())) }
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
        self.choose(true, false)
    }

    pub fn input(self) -> Builtin {
        self.choose(Builtin::ReadInt, Builtin::ReadBig)
    }

    pub fn output(self) -> Builtin {
        self.choose(Builtin::WriteInt, Builtin::WriteBig)
    }

    pub fn error_output(self) -> Builtin {
        self.choose(Builtin::ErrorInt, Builtin::ErrorBig)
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
        self.choose(None, Some(Builtin::BigFromInt)).map_or(value, |op| ir.builtin(op, &[value]))
    }

    /// An `int` as an `i64`, for an index or a size.
    pub fn narrow(self, ir: &mut Builder, value: Value) -> Value {
        self.choose(None, Some(Builtin::BigToInt)).map_or(value, |op| ir.builtin(op, &[value]))
    }

    /// On two values of `int`, or for `And` and `Or` also of `bool`.
    pub fn arithmetic(self, ir: &mut Builder, op: Binary, left: Value, right: Value) -> Value {
        let exact = match op {
            _ if ir.type_of(left) != Type::Big => return ir.binary(op, left, right),
            Binary::Add => Builtin::BigAdd,
            Binary::Sub => Builtin::BigSub,
            Binary::Mul => Builtin::BigMul,
            Binary::Div => Builtin::BigDiv,
            Binary::Rem => Builtin::BigRem,
            Binary::Pow => Builtin::BigPow,
            Binary::And => Builtin::BigAnd,
            Binary::Or => Builtin::BigOr,
            _ => unreachable!("Little has no `{}`", op.name()),
        };
        ir.builtin(exact, &[left, right])
    }

    /// Sizes and indexes here are `i64`.
    pub fn on_array(self, ir: &mut Builder, op: VectorOp, args: &[Value]) -> Value {
        let (in_arena, result) = match op {
            VectorOp::New => (Builtin::ArrayNew, self.array()),
            VectorOp::Len => (Builtin::ArrayLen, Type::I64),
            VectorOp::Get => (Builtin::ArrayGet, self.int()),
            VectorOp::Set => (Builtin::ArraySet, Type::Void),
            _ => unreachable!("a front end uses only checked operations"),
        };
        ir.push(self.choose(Op::Builtin(in_arena), Op::Vector(op)), args, result)
    }
}
