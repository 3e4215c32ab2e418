//! Text about an object file, held in proportion to that file. An object can name one long thing
//! from many places, so a small one could otherwise take all memory to show.

use std::cell::Cell;
use std::fmt::{self, Display};
use std::io;

use ct_source::text::printable_json;
use serde::{Serialize, Serializer};
use serde_json::Value;

const FREE_BYTES: usize = 4 << 20;
/// More than any view takes for a byte of code, or all of them together.
const BYTES_PER_OBJECT_BYTE: usize = 512;

/// How many bytes the listing of one object may take.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Room(usize);

/// A listing has outgrown this room.
#[derive(Debug, PartialEq, Eq)]
pub struct TooLong(Room);

impl Display for TooLong {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Self(Room(bytes)) = self;
        write!(f, "its listing would pass {} MiB, out of all proportion to its size", bytes >> 20)
    }
}

impl std::error::Error for TooLong {}

impl Room {
    pub fn for_object(bytes: usize) -> Self {
        Self(bytes.saturating_mul(BYTES_PER_OBJECT_BYTE).saturating_add(FREE_BYTES))
    }

    pub fn admit(self, bytes: usize) -> Result<(), TooLong> {
        if bytes <= self.0 { Ok(()) } else { Err(TooLong(self)) }
    }

    pub fn text(self, view: impl Display) -> Result<String, TooLong> {
        self.fill(|page| io::Write::write_fmt(page, format_args!("{view}")))
    }

    pub fn json(self, view: Json) -> Result<String, TooLong> {
        let text = self.fill(|page| Ok(serde_json::to_writer_pretty(page, &view)?))?;
        Ok(printable_json(text) + "\n")
    }

    fn fill(
        self,
        write: impl FnOnce(&mut BoundedBuffer) -> io::Result<()>,
    ) -> Result<String, TooLong> {
        let mut page = BoundedBuffer { bytes: Vec::new(), room: self };
        write(&mut page).map_err(|_| TooLong(self))?;
        Ok(String::from_utf8(page.bytes).expect("only text was written"))
    }
}

struct BoundedBuffer {
    bytes: Vec<u8>,
    room: Room,
}

impl io::Write for BoundedBuffer {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.room.admit(self.bytes.len() + bytes.len()).map_err(io::Error::other)?;
        self.bytes.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// JSON whose lists are made only as they are written, which can be done once.
pub enum Json<'a> {
    Value(Value),
    List(Cell<Option<Box<dyn Iterator<Item = Json<'a>> + 'a>>>),
    Object(Vec<(&'static str, Json<'a>)>),
}

impl<'a> Json<'a> {
    pub fn list<Item: Into<Self> + 'a>(
        items: impl IntoIterator<Item = Item, IntoIter: 'a>,
    ) -> Self {
        Self::List(Cell::new(Some(Box::new(items.into_iter().map(Item::into)))))
    }
}

impl From<Value> for Json<'_> {
    fn from(value: Value) -> Self {
        Self::Value(value)
    }
}

impl Serialize for Json<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Value(value) => value.serialize(serializer),
            Self::List(items) => serializer.collect_seq(items.take().into_iter().flatten()),
            Self::Object(members) => {
                serializer.collect_map(members.iter().map(|(key, value)| (key, value)))
            }
        }
    }
}
