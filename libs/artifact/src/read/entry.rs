//! One contract of a file, found but not yet decoded.

use std::ops::Range;

use ct_format::json::Node;
use ct_source::{Diagnostic, SourceFile};

use super::abi;
use crate::bytecode::short_name;
use crate::{Artifact, Bytecode, Code, Refusal};

/// Where the parts of one contract are in a file. Code is a range of its text.
#[derive(Default)]
pub(super) struct Entry<'a> {
    pub name: Option<String>,
    pub abi: Option<Node<'a>>,
    pub creation: Option<Range<usize>>,
    pub runtime: Option<Range<usize>>,
    pub unlabelled: Option<Range<usize>>,
    /// Whether `runtime` comes from a chain rather than from a compiler.
    pub is_deployed: bool,
    /// Where the runtime code has room for immutables, as offsets in that code.
    pub immutables: Vec<Range<usize>>,
    /// The libraries that the code may have placeholders for, as `FILE:NAME`.
    pub libraries: Vec<String>,
}

impl Entry<'_> {
    /// `src/Token.sol:Token` answers to `Token` and `Token.sol:Token`. One without a name answers
    /// to any, and one without a file to any file.
    pub fn answers_to(&self, wanted: &str) -> bool {
        let Some(name) = &self.name else { return true };
        let is_tail = name.strip_suffix(wanted).is_some_and(|rest| rest.ends_with([':', '/']));
        let is_its_file = name.rsplit_once(':').is_some_and(|(file, _)| file == wanted);
        is_tail || is_its_file || name == short_name(wanted)
    }

    pub fn has_code(&self, file: &SourceFile) -> bool {
        let mut parts = [&self.creation, &self.runtime, &self.unlabelled].into_iter().flatten();
        parts.any(|range| !matches!(file.text()[range.clone()].trim(), "" | "0x" | "0X"))
    }

    pub fn decode(self, file: &SourceFile) -> Result<Artifact, Refusal> {
        let decode = |range: &Option<Range<usize>>| match range {
            Some(range) => bytecode(file, range.clone(), &self.libraries).map(Some),
            None => Ok(None),
        };
        let is_code = |code: &Bytecode| !code.template().is_empty();
        let creation = decode(&self.creation)?.filter(is_code);
        let mut runtime = decode(&self.runtime)?;
        if let Some(code) = &runtime
            && is_code(code)
            && let Some(place) = self.immutables.iter().find(|it| it.end > code.template().len())
        {
            let message = format!(
                "`immutableReferences` names bytes {} to {}, but the deployed code ends at {}",
                place.start,
                place.end,
                code.template().len()
            );
            return Err(message.into());
        }
        let appended_bytes = runtime.as_mut().map_or(0, |code| self.cut_appended_immutables(code));
        let runtime = runtime.filter(is_code);
        let code = match (decode(&self.unlabelled)?, runtime) {
            (Some(code), _) => Code::Unlabelled(code),
            (None, Some(runtime)) if self.is_deployed => Code::Deployed(runtime),
            (None, None) if self.is_deployed => {
                return Err("the node's reply says that the account has no code".into());
            }
            (None, runtime) => Code::Compiled { creation, runtime },
        };
        let abi = self.abi.map(abi::read).transpose()?;
        Ok(Artifact { name: self.name, abi, code, appended_bytes })
    }

    /// Removes the room for immutables that follows the code, and gives its size. Without that room, a
    /// run can notice the read of an immutable that no constructor has set.
    fn cut_appended_immutables(&self, runtime: &mut Bytecode) -> usize {
        let mut places = self.immutables.clone();
        places.sort_by_key(|place| place.start);
        let mut end_of_code = runtime.template().len();
        for place in places.iter().rev() {
            if place.end == end_of_code {
                end_of_code = place.start;
            }
        }
        runtime.cut_zeros(end_of_code)
    }
}

pub(super) fn bytecode(
    file: &SourceFile,
    range: Range<usize>,
    libraries: &[String],
) -> Result<Bytecode, Refusal> {
    Bytecode::decode(&file.text()[range.clone()], libraries).map_err(|error| {
        let at = file.text().floor_char_boundary(range.start + error.offset);
        Diagnostic::error(file.span(at..at), format!("bad code: {}", error.message)).into()
    })
}

/// The library in a line that solc puts after code: `// $HASH$ -> FILE:NAME`.
pub(super) fn library_of_comment(line: &str) -> Option<String> {
    let (_, library) = line.strip_prefix("//")?.split_once("->")?;
    Some(library.trim().into())
}
