//! Tells the files of the pipeline apart. A tool that is handed another stage's file uses this to
//! name the right command.

use std::path::Path;

const CIL_MAGIC: &[u8] = b"CIL1";
const SOURCE_EXTENSIONS: [&str; 3] = ["ct", "lil", "ir"];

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
}

impl Stage {
    /// The stage of a file, if its content or its name shows it.
    pub fn of(path: Option<&Path>, bytes: &[u8]) -> Option<Self> {
        let extension = path.and_then(Path::extension).unwrap_or_default();
        if bytes.starts_with(CIL_MAGIC) {
            Some(Self::Object)
        } else if first_line(bytes).starts_with(b".cil") {
            Some(Self::Assembly)
        } else {
            SOURCE_EXTENSIONS
                .iter()
                .any(|known| extension.eq_ignore_ascii_case(known))
                .then_some(Self::Source)
        }
    }

    /// Checks that a file is not of another stage than this. The error says what to run instead.
    pub fn expect(self, path: Option<&Path>, bytes: &[u8]) -> Result<(), String> {
        let name = path.map_or("FILE".into(), shell_word);
        Err(match (Self::of(path, bytes), self) {
            (Some(Self::Source), Self::Assembly | Self::Object) => {
                format!("this is source code; compile it with `ctc {name} | ctas -o a.cil`")
            }
            (Some(Self::Assembly), Self::Source | Self::Object) if path.is_none() => {
                "this is assembly; assemble it by piping it into `ctas`".into()
            }
            (Some(Self::Assembly), Self::Source | Self::Object) => {
                format!("this is assembly; assemble it with `ctas {name} -o a.cil`")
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
    /// The format of an object file: the one `chosen` by `--format`, else what the file shows.
    pub fn of(chosen: Option<Self>, path: Option<&Path>, bytes: &[u8]) -> Result<Self, String> {
        if bytes.is_empty() {
            return Err(
                "the input is empty; an object file starts with `CIL1` at byte offset 0".into()
            );
        }
        chosen.map_or_else(|| Stage::Object.expect(path, bytes).map(|()| Self::Cil), Ok)
    }
}

/// A path as it would be typed, so that a suggested command can be pasted.
fn shell_word(path: &Path) -> String {
    let text = path.to_string_lossy().replace(char::is_control, "?");
    let is_plain = text.chars().all(|c| c.is_alphanumeric() || "/._-+".contains(c));
    if is_plain { text } else { format!("'{}'", text.replace('\'', r"'\''")) }
}

/// The first line that is neither blank nor a comment of assembly.
fn first_line(bytes: &[u8]) -> &[u8] {
    let text = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
    let mut lines = text.split(|byte| b"\r\n".contains(byte)).map(<[u8]>::trim_ascii);
    lines.find(|line| !line.is_empty() && !line.starts_with(b";")).unwrap_or_default()
}
