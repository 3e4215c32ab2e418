//! The types of values.

index_vec::define_index_type! { pub struct HeapTypeId = u32; }

/// Integers have no sign of their own: an operation says how it reads them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    /// The result of an instruction that gives nothing. It is never an operand.
    Void,
    Bool,
    I8,
    I16,
    I32,
    I64,
    I256,
    F32,
    F64,
    /// A constant string.
    Str,
    /// An `i32` or a `str`, told apart at run time.
    Any,
    /// An array of `i64` that is freed explicitly, in the reverse order of allocation.
    Array,
    /// An integer of any size.
    Big,
    /// A string of bytes that is made at run time, or null.
    Bytes,
    /// A reference to something of the given [`HeapType`] on the collected heap, or null.
    Ref(HeapTypeId),
}

impl Type {
    /// The types that need no declaration, with their names in IR text.
    pub const PRIMITIVES: [(Type, &'static str); 14] = [
        (Self::Void, "void"),
        (Self::Bool, "bool"),
        (Self::I8, "i8"),
        (Self::I16, "i16"),
        (Self::I32, "i32"),
        (Self::I64, "i64"),
        (Self::I256, "i256"),
        (Self::F32, "f32"),
        (Self::F64, "f64"),
        (Self::Str, "str"),
        (Self::Any, "any"),
        (Self::Array, "array"),
        (Self::Big, "big"),
        (Self::Bytes, "bytes"),
    ];

    /// The width in bits of an integer type. A `bool` is one bit wide.
    pub fn width(self) -> Option<usize> {
        match self {
            Self::Bool => Some(1),
            Self::I8 => Some(8),
            Self::I16 => Some(16),
            Self::I32 => Some(32),
            Self::I64 => Some(64),
            Self::I256 => Some(256),
            _ => None,
        }
    }

    /// Whether this is an integer type with arithmetic, which `bool` is not.
    pub fn is_integer(self) -> bool {
        self.width() > Some(1)
    }

    pub fn is_float(self) -> bool {
        matches!(self, Self::F32 | Self::F64)
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Signature {
    pub params: Vec<Type>,
    pub result: Type,
}

/// What a reference points to. Heap types are told apart by name, so they may refer to themselves.
#[derive(Clone, Debug)]
pub enum HeapType {
    Record(Vec<Type>),
    /// A run of elements whose length is fixed when it is made.
    Vector(Type),
    Function(Signature),
}

#[derive(Clone, Debug)]
pub struct NamedHeapType {
    pub name: String,
    pub definition: HeapType,
}
