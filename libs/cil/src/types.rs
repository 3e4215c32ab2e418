//! The types of values, and the section that gives them to the methods of version 2.

use std::fmt;

use crate::layout::{Reader, Section};
use crate::{Fault, Method};

pub(crate) const TAG: [u8; 4] = *b"ctTY";
const NO_RESULT: u8 = 0;

/// The number is the type's byte in the section.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    /// A value of version 1: a 32-bit integer or a string.
    Any = 1,
    /// The integer 0 or 1. It may stand wherever an `any` may.
    Bool = 2,
    I64 = 3,
    Array = 4,
}

impl Type {
    pub const ALL: [Self; 4] = [Self::Any, Self::Bool, Self::I64, Self::Array];

    pub fn name(self) -> &'static str {
        match self {
            Self::Any => "any",
            Self::Bool => "bool",
            Self::I64 => "i64",
            Self::Array => "array",
        }
    }

    /// Whether a value of this type may stand where `wanted` is needed.
    pub fn fits(self, wanted: Self) -> bool {
        self == wanted || (self, wanted) == (Self::Bool, Self::Any)
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.name())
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

    /// Appends this method's record to the section.
    pub(crate) fn encode(self, section: &mut Vec<u8>) {
        section.push(self.result.map_or(NO_RESULT, |ty| ty as u8));
        section.extend(self.locals.iter().map(|&ty| ty as u8));
    }
}

#[derive(Debug)]
pub(crate) struct Declared {
    pub result: Option<Type>,
    pub locals: Vec<Type>,
}

/// For each method: a byte for its result, and one for each local.
pub(crate) fn decode(
    section: &Section,
    at: usize,
    methods: &[Method],
) -> Result<Vec<Declared>, Fault> {
    let mut reader = Reader::new(&section.payload, at, "the type section");
    let declared = methods.iter().map(|method| {
        let start = reader.offset();
        let record = reader.bytes(1 + usize::from(method.local_count), "the types of a method")?;
        let ty = |index: usize| {
            let found = Type::ALL.into_iter().find(|&ty| ty as u8 == record[index]);
            found.ok_or_else(|| {
                Fault::new(start + index, format!("{:#04x} is no type", record[index]))
            })
        };
        let result = if record[0] == NO_RESULT { None } else { Some(ty(0)?) };
        Ok(Declared { result, locals: (1..record.len()).map(ty).collect::<Result<_, _>>()? })
    });
    let declared = declared.collect::<Result<_, Fault>>()?;
    if !reader.is_at_end() {
        return Err(Fault::new(reader.offset(), "the type section goes on after its last method"));
    }
    Ok(declared)
}
