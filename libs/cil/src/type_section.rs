//! The section that gives version 2 its types. Each content has exactly one encoding, so the
//! disassembler can always write it as directives.

use ct_source::text::code;
use rustc_hash::FxHashSet;

use crate::layout::{Reader, Section};
use crate::{Declarations, Fault, Method, MethodType, Shape, Type};

pub(crate) const TAG: [u8; 4] = *b"ctTY";

const NO_RESULT: u8 = 0;
/// The index of a declared heap type follows.
const DECLARED: u8 = 0x80;
const RECORD: u8 = 0;
const VECTOR: u8 = 1;
const FUNCTION: u8 = 2;

#[derive(Debug)]
pub(crate) struct Declared {
    pub result: Option<Type>,
    pub locals: Vec<Type>,
}

pub(crate) fn encode<'a>(
    methods: impl Iterator<Item = MethodType<'a>>,
    declarations: &Declarations,
) -> Vec<u8> {
    let mut out = Encoder(Vec::new());
    for method in methods {
        out.result(method.result);
        for &ty in method.locals {
            out.ty(ty);
        }
    }
    if declarations.is_empty() {
        return out.0;
    }
    out.0.extend((declarations.shapes.len() as u32 - 1).to_le_bytes());
    for (name, shape) in &declarations.shapes[1..] {
        out.name(name);
        match shape {
            Shape::Record(fields) => out.list(RECORD, fields),
            Shape::Vector(element) => {
                out.0.push(VECTOR);
                out.ty(*element);
            }
            Shape::Function { params, result } => {
                out.list(FUNCTION, params);
                out.result(*result);
            }
        }
    }
    out.0.extend((declarations.globals.len() as u32).to_le_bytes());
    for (name, ty) in &declarations.globals {
        out.name(name);
        out.ty(*ty);
    }
    out.0
}

struct Encoder(Vec<u8>);

impl Encoder {
    fn ty(&mut self, ty: Type) {
        match ty {
            Type::Ref(index @ 1..) => {
                self.0.push(DECLARED);
                self.0.extend(index.to_le_bytes());
            }
            _ => self.0.push(ty.built_in_position() as u8 + 1),
        }
    }

    fn result(&mut self, result: Option<Type>) {
        match result {
            Some(ty) => self.ty(ty),
            None => self.0.push(NO_RESULT),
        }
    }

    fn list(&mut self, kind: u8, types: &[Type]) {
        self.0.push(kind);
        self.0.extend((types.len() as u16).to_le_bytes());
        for &ty in types {
            self.ty(ty);
        }
    }

    fn name(&mut self, name: &str) {
        self.0.push(name.len() as u8);
        self.0.extend(name.as_bytes());
    }
}

pub(crate) fn decode(
    section: &Section,
    at: usize,
    methods: &[Method],
) -> Result<(Vec<Declared>, Declarations), Fault> {
    let reader = Reader::new(&section.payload, at, "the type section");
    let mut input = Decoder { reader, highest: Mention { index: 0, offset: at } };
    let mut declared = Vec::new();
    for method in methods {
        let result = input.result()?;
        let locals = input.types(method.local_count)?;
        declared.push(Declared { result, locals });
    }
    let declarations =
        if input.reader.is_at_end() { Declarations::default() } else { input.declarations()? };
    let Mention { index, offset } = input.highest;
    if index as usize >= declarations.shapes.len() {
        return Err(Fault::new(offset, format!("there is no shape {index}")));
    }
    Ok((declared, declarations))
}

struct Decoder<'a> {
    reader: Reader<'a>,
    /// A heap type may be mentioned before it is declared, so the highest mention is checked last.
    highest: Mention,
}

/// A use of a heap type, with its offset in the file.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Mention {
    index: u32,
    offset: usize,
}

impl<'a> Decoder<'a> {
    fn declarations(&mut self) -> Result<Declarations, Fault> {
        let start = self.reader.offset();
        let mut all = Declarations::default();
        let mut names = Type::BUILT_IN.iter().map(|row| row.1).collect();
        for _ in 0..self.reader.u32("the number of shapes")? {
            all.shapes.push((self.name(&mut names)?, self.heap_type()?));
        }
        names.clear();
        for _ in 0..self.reader.u32("the number of globals")? {
            all.globals.push((self.name(&mut names)?, self.ty()?));
        }
        if all.is_empty() {
            Err(Fault::new(start, "declarations that declare nothing must be left out"))
        } else if self.reader.is_at_end() {
            Ok(all)
        } else {
            Err(Fault::new(self.reader.offset(), "the type section goes on after its last global"))
        }
    }

    fn name(&mut self, taken: &mut FxHashSet<&'a str>) -> Result<String, Fault> {
        let at = self.reader.offset();
        let length = self.byte("the length of a name")?;
        match std::str::from_utf8(self.reader.bytes(length.into(), "a name")?) {
            Ok(name) if taken.insert(name) => Ok(name.into()),
            Ok(name) => Err(Fault::new(at, format!("the name {} is taken", code(name)))),
            Err(_) => Err(Fault::new(at, "a name is not valid UTF-8")),
        }
    }

    fn heap_type(&mut self) -> Result<Shape, Fault> {
        let at = self.reader.offset();
        match self.byte("the kind of a shape")? {
            RECORD => self.list().map(Shape::Record),
            VECTOR => self.ty().map(Shape::Vector),
            FUNCTION => Ok(Shape::Function { params: self.list()?, result: self.result()? }),
            kind => Err(Fault::new(at, format!("{kind:#04x} is no kind of shape"))),
        }
    }

    fn list(&mut self) -> Result<Vec<Type>, Fault> {
        let count = self.reader.bytes(2, "the length of a list")?;
        self.types(u16::from_le_bytes([count[0], count[1]]))
    }

    fn types(&mut self, count: u16) -> Result<Vec<Type>, Fault> {
        (0..count).map(|_| self.ty()).collect()
    }

    fn ty(&mut self) -> Result<Type, Fault> {
        let at = self.reader.offset();
        self.result()?.ok_or_else(|| Fault::new(at, format!("{NO_RESULT:#04x} is no type")))
    }

    fn result(&mut self) -> Result<Option<Type>, Fault> {
        let at = self.reader.offset();
        match self.byte("a type")? {
            NO_RESULT => Ok(None),
            DECLARED => match self.reader.u32("the index of a shape")? {
                0 => Err(Fault::new(at, "declared shapes count from 1")),
                index => {
                    self.highest = self.highest.max(Mention { index, offset: at });
                    Ok(Some(Type::Ref(index)))
                }
            },
            byte => match Type::BUILT_IN.get(usize::from(byte) - 1) {
                Some(&(ty, _)) => Ok(Some(ty)),
                None => Err(Fault::new(at, format!("{byte:#04x} is no type"))),
            },
        }
    }

    fn byte(&mut self, what: &str) -> Result<u8, Fault> {
        Ok(self.reader.bytes(1, what)?[0])
    }
}
