//! Finds out what an object file holds, from its content first and its name second.

use std::path::Path;

use ct_evm::{Opcode, instructions};
use ct_format::text::{is_text, opens_like_artifact};
use ct_format::{CIL_MAGIC, Format, Stage, hex};
use ct_source::Sources;
use ct_source::text::code;

use crate::{Artifact, Code, Refusal, read};

/// Fewer printable bytes than this are as likely to be raw code as text.
const SHORT_BYTES: usize = 8;

/// The content of an object file.
#[derive(Debug)]
pub enum Object {
    Cil(Vec<u8>),
    Evm(Box<Artifact>),
}

impl Object {
    /// Takes a file in the given format, or else in the one that it shows. `contract` picks one of
    /// several. Text is added to `sources`, so that an error can show its place.
    pub fn read(
        sources: &mut Sources,
        path: Option<&Path>,
        bytes: Vec<u8>,
        format: Option<Format>,
        contract: Option<&str>,
    ) -> Result<Self, Refusal> {
        let is_named_artifact = path.is_some_and(names_artifact) && opens_like_artifact(&bytes);
        let format = match format {
            // What `ctas` writes for the EVM is EVM code under any name, even one that asks for JSON.
            Some(Format::Evm) if is_named_artifact => None,
            Some(format) => Some(format),
            None => simple_format(path, &bytes)?,
        };
        let mut artifact = match format {
            Some(Format::Cil) => return Ok(Self::Cil(bytes)),
            Some(Format::Evm) => Artifact::bare(bytes),
            Some(Format::Hex) => from_hex(&bytes)?,
            None => from_text(sources, path, bytes, contract)?,
        };
        if let Code::Unlabelled(code) = &artifact.code
            && path.and_then(Path::extension).is_some_and(|name| name == "bin-runtime")
        {
            artifact.code = Code::Compiled { creation: None, runtime: Some(code.clone()) };
        }
        Ok(Self::Evm(artifact.into()))
    }
}

/// Whether the name of a file says that it is an artifact.
pub fn names_artifact(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("json"))
}

/// The format of a file, or `None` for text that is more than hex.
fn simple_format(path: Option<&Path>, bytes: &[u8]) -> Result<Option<Format>, String> {
    let named = path.and_then(Format::named_by);
    if bytes.is_empty() {
        return named.map(Some).ok_or_else(|| "the input is empty".into());
    }
    let is_cut_magic = path.is_some() && CIL_MAGIC.starts_with(bytes);
    if named.is_none() && (bytes.starts_with(CIL_MAGIC) || is_cut_magic) {
        return Ok(Some(Format::Cil));
    }
    if hex::is_hex(bytes) {
        return match named {
            Some(Format::Evm) => format_of_digits_named_raw(bytes).map(Some),
            // Vyper may have printed both the creation code and the runtime code.
            _ if has_two_lines(bytes) => Ok(None),
            _ => Ok(Some(Format::Hex)),
        };
    }
    if opens_like_artifact(bytes) {
        return Ok(None);
    }
    if named.is_some() && Stage::of(None, bytes) == Some(Stage::Assembly) {
        return Err("this is assembly, not an object file; assemble it with `ctas`".into());
    }
    Stage::Object.expect(path, bytes)?;
    let may_be_raw = path.is_none() || named == Some(Format::Evm);
    if is_text(bytes) {
        return Ok((may_be_raw && is_printable_code(bytes)).then_some(Format::Evm));
    }
    match named {
        Some(format) => Ok(Some(format)),
        None if may_be_raw => Ok(Some(Format::Evm)),
        None => Err("at byte offset 0 (0x0): this is no CIL object, since it does not start with \
                     `CIL1`; for raw EVM code, name it `.evm`, or give `--format evm`"
            .into()),
    }
}

fn has_two_lines(hex_text: &[u8]) -> bool {
    let lines = hex_text.split(|&byte| byte == b'\n');
    lines.filter(|line| line.iter().any(u8::is_ascii_hexdigit)).count() == 2
}

/// `ctas` writes `CALLER CALLER` as the characters `33`, which as hex are one `CALLER`.
fn format_of_digits_named_raw(bytes: &[u8]) -> Result<Format, String> {
    if bytes.len() >= SHORT_BYTES || !bytes.iter().all(u8::is_ascii_hexdigit) {
        Ok(Format::Hex)
    } else if bytes.len() % 2 == 1 {
        Ok(Format::Evm)
    } else {
        Err("this could be raw code or hex text; give `--format evm` or `--format hex`".into())
    }
}

/// Some code is printable: `PUSH1 42 PUSH0 SSTORE` reads "`*_U". Unlike text, it has only whole
/// instructions that find their operands on the stack, and it does not end as a line does.
fn is_printable_code(bytes: &[u8]) -> bool {
    if let [byte] = bytes {
        return *byte != b'\n';
    }
    let mut height: usize = 0;
    for instruction in instructions(bytes, 0) {
        let info = instruction.opcode.info().filter(|_| instruction.is_well_formed());
        let Some(info) = info.filter(|info| info.pops <= height) else { return false };
        height = height - info.pops + info.pushes;
        // Data may follow. Neither of these bytes is at home in text.
        if [Opcode::RETURN, Opcode::REVERT].contains(&instruction.opcode) {
            return true;
        }
    }
    bytes.len() < SHORT_BYTES || !bytes.ends_with(b"\n")
}

fn from_hex(bytes: &[u8]) -> Result<Artifact, String> {
    match hex::decode(bytes) {
        Ok(code) => Ok(Artifact::bare(code)),
        Err(error) if is_text(bytes) => Err(error.to_string()),
        Err(error) => Err(format!("{error}; if this is raw code, give `--format evm`")),
    }
}

fn from_text(
    sources: &mut Sources,
    path: Option<&Path>,
    bytes: Vec<u8>,
    contract: Option<&str>,
) -> Result<Artifact, Refusal> {
    let name = path.map_or("<stdin>".into(), Path::to_string_lossy);
    let file = sources
        .add(&name, bytes.clone())
        .map_err(|_| "this starts as text, but has a zero byte in it, so it is damaged")?;
    if let Some(artifact) = read::artifact(&file, contract)? {
        return Ok(artifact);
    }
    let text = file.text().trim_start();
    let starts_as_hex = hex::is_hex(&bytes)
        || hex::without_prefix(text).is_some()
        || text.as_bytes().get(..SHORT_BYTES).is_some_and(hex::is_hex);
    if starts_as_hex || path.and_then(Format::named_by) == Some(Format::Hex) {
        return Ok(from_hex(&bytes)?);
    }
    let what = match text.lines().next() {
        Some(line) => {
            format!("this text is no CIL object, hex or artifact: it starts {}", code(line))
        }
        None => "the input is blank".into(),
    };
    Err(format!("{what}; if it is raw EVM code, give `--format evm`").into())
}
