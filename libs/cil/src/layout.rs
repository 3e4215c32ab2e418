//! The byte layout of an object file, with no regard to what the bytes mean.

use std::fmt;
use std::ops::Range;

use byteorder::{ByteOrder, LE};
use ct_source::text::code;

pub const MAGIC: &[u8; 4] = b"CIL1";
const METHOD_RECORD_BYTES: usize = 16;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Version {
    #[default]
    V1 = 1,
    V2 = 2,
}

impl Version {
    pub fn from_number(number: u32) -> Result<Self, String> {
        match number {
            1 => Ok(Self::V1),
            2 => Ok(Self::V2),
            _ => Err(format!("unknown version {number}; the versions are 1 and 2")),
        }
    }
}

impl fmt::Display for Version {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        (*self as u32).fmt(f)
    }
}

/// What is wrong with an object file, and where.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fault {
    /// In bytes from the start of the file.
    pub offset: usize,
    pub message: String,
    /// Set when an instruction is at fault.
    pub(crate) site: Option<Box<Site>>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Site {
    pub method: MethodId,
    pub name: String,
    /// In the code.
    pub offset: u32,
}

impl Fault {
    pub(crate) fn new(offset: usize, message: impl Into<String>) -> Self {
        Self { offset, message: message.into(), site: None }
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "at byte offset {0} ({0:#x}): {1}", self.offset, self.message)?;
        match self.site.as_deref() {
            Some(Site { name, offset, .. }) => {
                write!(f, " (in {}, at code offset {offset})", code(name))
            }
            None => Ok(()),
        }
    }
}

impl std::error::Error for Fault {}

#[derive(Debug, Default)]
pub(crate) struct Layout {
    pub version: Version,
    pub constants: String,
    pub methods: Vec<Method>,
    pub code: Vec<u8>,
    pub sections: Vec<Section>,
}

/// An index in the method table.
pub type MethodId = usize;

/// A record of the method table.
#[derive(Clone, Copy, Debug, Default)]
pub struct Method {
    pub name_offset: u32,
    pub arg_count: u16,
    /// Includes the arguments.
    pub local_count: u16,
    pub code_offset: u32,
    pub code_length: u32,
}

impl Method {
    pub fn code(&self) -> Range<usize> {
        self.code_offset as usize..self.code_offset as usize + self.code_length as usize
    }
}

#[derive(Debug)]
pub(crate) struct Section {
    pub tag: [u8; 4],
    pub payload: Vec<u8>,
}

impl Layout {
    const CONSTANTS_AT: usize = 12;

    pub fn read(bytes: &[u8]) -> Result<Self, Fault> {
        let mut reader = Reader::new(bytes, 0, "the file");
        if !MAGIC.starts_with(&bytes[..bytes.len().min(MAGIC.len())]) {
            return Err(Fault::new(
                0,
                "this is no CIL object, since it does not start with `CIL1`",
            ));
        }
        reader.bytes(MAGIC.len(), "the header")?;
        let version =
            Version::from_number(reader.u32("the version")?).map_err(|why| Fault::new(4, why))?;

        let constants = std::str::from_utf8(reader.sized("the constants")?).map_err(|error| {
            Fault::new(Self::CONSTANTS_AT + error.valid_up_to(), "a constant is not valid UTF-8")
        })?;
        if !constants.is_empty() && !constants.ends_with('\0') {
            return Err(Fault::new(
                reader.offset() - 1,
                "the last constant does not end with a zero byte",
            ));
        }

        let count = reader.u32("the number of methods")? as usize;
        let table = reader.bytes(count.saturating_mul(METHOD_RECORD_BYTES), "the method table")?;
        let methods = table.chunks(METHOD_RECORD_BYTES).map(|record| Method {
            name_offset: LE::read_u32(record),
            arg_count: LE::read_u16(&record[4..]),
            local_count: LE::read_u16(&record[6..]),
            code_offset: LE::read_u32(&record[8..]),
            code_length: LE::read_u32(&record[12..]),
        });

        let code = reader.sized("the code")?.to_vec();
        let mut sections = Vec::new();
        while !reader.is_at_end() {
            let tag = reader.u32("the tag of a section")?.to_le_bytes();
            sections.push(Section { tag, payload: reader.sized("a section")?.to_vec() });
        }
        Ok(Self {
            version,
            constants: constants.into(),
            methods: methods.collect(),
            code,
            sections,
        })
    }

    pub fn write(&self) -> Vec<u8> {
        let mut bytes = MAGIC.to_vec();
        let sized = |bytes: &mut Vec<u8>, area: &[u8]| {
            bytes.extend((area.len() as u32).to_le_bytes());
            bytes.extend(area);
        };
        bytes.extend((self.version as u32).to_le_bytes());
        sized(&mut bytes, self.constants.as_bytes());
        bytes.extend((self.methods.len() as u32).to_le_bytes());
        for method in &self.methods {
            bytes.extend(method.name_offset.to_le_bytes());
            bytes.extend(method.arg_count.to_le_bytes());
            bytes.extend(method.local_count.to_le_bytes());
            bytes.extend(method.code_offset.to_le_bytes());
            bytes.extend(method.code_length.to_le_bytes());
        }
        sized(&mut bytes, &self.code);
        for section in &self.sections {
            bytes.extend(section.tag);
            sized(&mut bytes, &section.payload);
        }
        bytes
    }

    /// The file offset of a record of the method table.
    pub fn method_at(&self, index: usize) -> usize {
        Self::CONSTANTS_AT + self.constants.len() + 4 + index * METHOD_RECORD_BYTES
    }

    /// The file offset of a byte of the code.
    pub fn code_at(&self, offset: usize) -> usize {
        self.method_at(self.methods.len()) + 4 + offset
    }

    /// Each section with the file offset of its payload.
    pub fn sections(&self) -> impl Iterator<Item = (usize, &Section)> {
        self.sections.iter().scan(self.code_at(self.code.len()), |end, section| {
            *end += 8 + section.payload.len();
            Some((*end - section.payload.len(), section))
        })
    }
}

/// Takes pieces of a byte string, and reports by offset where it falls short.
pub(crate) struct Reader<'a> {
    rest: &'a [u8],
    offset: usize,
    whole: &'static str,
}

impl<'a> Reader<'a> {
    pub fn new(bytes: &'a [u8], offset: usize, whole: &'static str) -> Self {
        Self { rest: bytes, offset, whole }
    }

    pub fn offset(&self) -> usize {
        self.offset
    }

    pub fn is_at_end(&self) -> bool {
        self.rest.is_empty()
    }

    pub fn bytes(&mut self, count: usize, what: &str) -> Result<&'a [u8], Fault> {
        let Some(taken) = self.rest.split_off(..count) else {
            let (whole, end) = (self.whole, self.offset + self.rest.len());
            let needed = ct_source::text::count(count, "byte");
            let message = format!(
                "{whole} is truncated: it ends at offset {end}, within the {needed} of {what}"
            );
            return Err(Fault::new(self.offset, message));
        };
        self.offset += count;
        Ok(taken)
    }

    pub fn u32(&mut self, what: &str) -> Result<u32, Fault> {
        self.bytes(4, what).map(LE::read_u32)
    }

    /// An area that starts with its size.
    fn sized(&mut self, what: &str) -> Result<&'a [u8], Fault> {
        let size = self.u32(&format!("the size of {what}"))?;
        self.bytes(size as usize, what)
    }
}
