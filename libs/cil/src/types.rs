//! The types of values, and the heap types and globals that a file of version 2 declares.

use std::fmt::{self, Display};

use ct_source::text::{BareOrQuoted, joined};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    /// A value of version 1: a 32-bit integer or a string.
    Any,
    /// The integer 0 or 1. It may stand wherever an `any` may.
    Bool,
    I64,
    Array,
    I32,
    F32,
    F64,
    /// An integer of any size.
    Big,
    /// A reference to something of the heap type with this index, or null.
    Ref(u32),
}

impl Type {
    /// The one heap type that every file has: a vector of `i32`, in which host functions take text.
    pub const TEXT: Self = Self::Ref(0);

    /// The types that need no declaration. Each one's byte in a file is its position, from 1.
    pub const BUILT_IN: [(Self, &'static str); 9] = [
        (Self::Any, "any"),
        (Self::Bool, "bool"),
        (Self::I64, "i64"),
        (Self::Array, "array"),
        (Self::I32, "i32"),
        (Self::F32, "f32"),
        (Self::F64, "f64"),
        (Self::Big, "big"),
        (Self::TEXT, "text"),
    ];

    pub fn built_in(name: &str) -> Option<Self> {
        let (ty, _) = Self::BUILT_IN.iter().find(|(_, known)| *known == name)?;
        Some(*ty)
    }

    /// The position in [`Self::BUILT_IN`] of a type that needs no declaration.
    pub(crate) fn built_in_position(self) -> usize {
        Self::BUILT_IN.iter().position(|(ty, _)| *ty == self).expect("the type is built in")
    }

    /// Whether a value of this type may stand where `wanted` is needed.
    pub fn fits(self, wanted: Self) -> bool {
        self == wanted || (self, wanted) == (Self::Bool, Self::Any)
    }
}

/// A heap type: what a reference points to. Heap types are told apart by their indexes, so they may
/// refer to themselves.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Shape {
    Record(Vec<Type>),
    Vector(Type),
    Function { params: Vec<Type>, result: Option<Type> },
}

#[derive(Clone, Debug)]
pub struct Declarations {
    /// The heap types with their names. The first is that of [`Type::TEXT`].
    pub shapes: Vec<(String, Shape)>,
    pub globals: Vec<(String, Type)>,
}

impl Default for Declarations {
    fn default() -> Self {
        Self { shapes: vec![("text".into(), Shape::Vector(Type::I32))], globals: Vec::new() }
    }
}

impl Declarations {
    pub const LONGEST_NAME: usize = u8::MAX as usize;
    /// This limits the fields of a record, and also the parameters of a function.
    pub const MOST_FIELDS: usize = u16::MAX as usize;

    pub fn is_empty(&self) -> bool {
        self.shapes.len() == 1 && self.globals.is_empty()
    }

    /// The heap type that `ty` refers to, if it is a reference.
    pub fn shape(&self, ty: Type) -> Option<&Shape> {
        let Type::Ref(index) = ty else { return None };
        Some(&self.shapes[index as usize].1)
    }

    /// Whether a value of the type can keep something on the heap alive.
    pub fn is_collected(&self, ty: Type) -> bool {
        ty == Type::Big || matches!(self.shape(ty), Some(Shape::Record(_) | Shape::Vector(_)))
    }

    /// A type as assembly writes it.
    pub fn name(&self, ty: Type) -> BareOrQuoted<'_> {
        BareOrQuoted(match ty {
            Type::Ref(index) => &self.shapes[index as usize].0,
            _ => Type::BUILT_IN[ty.built_in_position()].1,
        })
    }

    pub fn names(&self, types: &[Type]) -> String {
        joined(types.iter().map(|&ty| self.name(ty)))
    }

    /// `(PARAMS) -> RESULT`
    pub fn signature(&self, params: &[Type], result: Option<Type>) -> impl Display {
        fmt::from_fn(move |f| {
            write!(f, "({})", self.names(params))?;
            if let Some(result) = result {
                write!(f, " -> {}", self.name(result))?;
            }
            Ok(())
        })
    }

    pub fn definition(&self, shape: &Shape) -> String {
        match shape {
            Shape::Record(fields) => format!("record({})", self.names(fields)),
            Shape::Vector(element) => format!("vector({})", self.name(*element)),
            Shape::Function { params, result } => format!("fn{}", self.signature(params, *result)),
        }
    }
}

/// The declared types of a method.
#[derive(Clone, Copy, Debug)]
pub struct MethodType<'a> {
    /// The arguments come first.
    pub locals: &'a [Type],
    pub arg_count: usize,
    /// Version 1 declares none; [`crate::Proof::result`] tells what such a method returns.
    pub result: Option<Type>,
}

impl<'a> MethodType<'a> {
    pub fn args(self) -> &'a [Type] {
        &self.locals[..self.arg_count]
    }
}
