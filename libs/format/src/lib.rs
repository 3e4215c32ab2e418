//! Tells the files of the pipeline apart. A tool that is handed another stage's file uses this to
//! name the right command. Also what the listings of both targets share.

pub mod hex;
pub mod json;
pub mod listing;
pub mod text;

use std::fmt::{self, Display};
use std::path::Path;

use ct_source::text::is_unprintable;

/// What a CIL object starts with.
pub const CIL_MAGIC: &[u8] = b"CIL1";
/// Each with the extension of what it compiles to by default.
const SOURCE_EXTENSIONS: [(&str, &str); 6] =
    [("ct", "cil"), ("lil", "cil"), ("ezc", "cil"), ("cll", "evm"), ("mu", "evm"), ("ir", "cil")];

/// Where a file belongs in `ctc | ctas | ctvm`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    Source,
    Assembly,
    Object,
}

/// The formats of object files.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    /// A CIL1 object
    Cil,
    /// Raw EVM code
    Evm,
    /// EVM code as hex text
    Hex,
}

/// Which views of an object file to give.
#[derive(Clone, Copy, Debug, Default)]
pub struct Views {
    pub header: bool,
    pub methods: bool,
    pub constants: bool,
    pub code: bool,
    /// The code with its source lines.
    pub source: bool,
    pub graph: bool,
}

impl Views {
    /// The chosen ones of the header, the methods, the constants, the code and the graph, with a
    /// blank line between them.
    pub fn joined(self, views: [&dyn Display; 5]) -> impl Display {
        let chosen =
            [self.header, self.methods, self.constants, self.code || self.source, self.graph];
        fmt::from_fn(move |f| {
            let shown = views.into_iter().zip(chosen).filter(|(_, is_chosen)| *is_chosen);
            shown.enumerate().try_for_each(|(position, (view, _))| {
                write!(f, "{}{view}", if position == 0 { "" } else { "\n" })
            })
        })
    }
}

impl Stage {
    /// The stage of a file, if its content or its name shows it.
    pub fn of(path: Option<&Path>, bytes: &[u8]) -> Option<Self> {
        if bytes.starts_with(CIL_MAGIC) || path.and_then(Format::named_by).is_some() {
            Some(Self::Object)
        } else if [b".cil", b".evm"].iter().any(|header| first_line(bytes).starts_with(*header)) {
            Some(Self::Assembly)
        } else {
            path.and_then(default_target).map(|_| Self::Source)
        }
    }

    /// Checks that a file is not of another stage than this. The error says what to run instead.
    pub fn expect(self, path: Option<&Path>, bytes: &[u8]) -> Result<(), String> {
        let name = path.map_or("FILE".into(), shell_word);
        if self != Self::Object && text::opens_like_artifact(bytes) {
            return Err(format!(
                "this is the output of a compiler; run it with `ctvm {name}`, or read it with `ctdis {name}`"
            ));
        }
        let target = path
            .and_then(default_target)
            .unwrap_or(if first_line(bytes).starts_with(b".evm") { "evm" } else { "cil" });
        Err(match (Self::of(path, bytes), self) {
            (Some(Self::Source), Self::Assembly | Self::Object) => {
                format!("this is source code; compile it with `ctc {name} | ctas -o a.{target}`")
            }
            (Some(Self::Assembly), Self::Source | Self::Object) if path.is_none() => {
                "this is assembly; assemble it by piping it into `ctas`".into()
            }
            (Some(Self::Assembly), Self::Source | Self::Object) => {
                format!("this is assembly; assemble it with `ctas {name} -o a.{target}`")
            }
            (Some(Self::Object), Self::Source | Self::Assembly) => {
                format!(
                    "this is an object file; run it with `ctvm {name}`, or read it with `ctdis {name}`"
                )
            }
            _ => return Ok(()),
        })
    }
}

impl Format {
    /// The format that the extension of a file stands for.
    pub fn named_by(path: &Path) -> Option<Self> {
        let extension = path.extension()?;
        let known = [("evm", Self::Evm), ("hex", Self::Hex), ("bin", Self::Hex)];
        known
            .into_iter()
            .find(|(name, _)| extension.eq_ignore_ascii_case(name))
            .map(|(_, format)| format)
    }

    /// The format that the name of an output promises. Of an input, `.cil` needs no saying.
    pub fn promised_by(path: &Path) -> Option<Self> {
        Self::named_by(path).or_else(|| (path.extension()? == "cil").then_some(Self::Cil))
    }
}

/// The extension of the object that a source file compiles to.
fn default_target(source: &Path) -> Option<&'static str> {
    let extension = source.extension()?;
    SOURCE_EXTENSIONS
        .into_iter()
        .find(|(known, _)| extension.eq_ignore_ascii_case(known))
        .map(|(_, target)| target)
}

/// Whether assembly is for CIL, or was cut off while saying so. All other is for the EVM.
pub fn is_cil_assembly(text: &str) -> bool {
    let line = first_line(text.as_bytes());
    line.starts_with(b".cil") || !line.is_empty() && b".cil".starts_with(line)
}

/// A path as it would be typed, so that a suggested command can be pasted.
fn shell_word(path: &Path) -> String {
    let text = path.to_string_lossy().replace(is_unprintable, "?");
    let is_plain = text.chars().all(|c| c.is_alphanumeric() || "/._-+".contains(c));
    if is_plain { text } else { format!("'{}'", text.replace('\'', r"'\''")) }
}

/// The first line that is neither blank nor a comment of assembly.
fn first_line(bytes: &[u8]) -> &[u8] {
    let text = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
    let mut lines = text.split(|byte| b"\r\n".contains(byte)).map(<[u8]>::trim_ascii);
    lines.find(|line| !line.is_empty() && !line.starts_with(b";")).unwrap_or_default()
}
