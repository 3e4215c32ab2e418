//! Calls of external functions that the VM does not supply.

use std::collections::HashMap;

use ct_cil::Version;
use ct_ir::{Linkage, Location, Module, Op};
use ct_source::text::code;
use ct_source::{Diagnostic, Diagnostics, SourceFile, Sources, Span};

use crate::types::Types;
use crate::{refusal, select, source_files};

const HELP: &str = "there is no C here; the manual of CIL lists the functions that the VM has";

/// Reports each such function, at its first call. [`crate::generate`] would stop at one of them.
pub fn check_externals(module: &Module, sources: &Sources, diagnostics: &mut Diagnostics) {
    let types = match Types::new(module, Version::V2) {
        Ok(types) => types,
        Err(why) => return diagnostics.push(refusal("this program", why)),
    };
    let mut unreported = HashMap::new();
    for (id, function) in module.functions.iter_enumerated() {
        if function.linkage == Linkage::External
            && let Err(why) = select::bind(function, &types)
        {
            unreported.insert(id, why);
        }
    }
    let files = source_files(module, sources);
    for function in &module.functions {
        if unreported.is_empty() {
            return;
        }
        for value in function.instructions() {
            let Op::Call(callee) = function[value].op else { continue };
            let Some(why) = unreported.remove(&callee) else { continue };
            diagnostics.push(match line_of(function[value].location, module, &files) {
                Some(line) => Diagnostic::error(line, why).help(HELP),
                None => refusal(&code(&function.name), why),
            });
        }
    }
}

/// The source line of an instruction, without the blanks around it.
fn line_of(location: Location, module: &Module, files: &[Option<&SourceFile>]) -> Option<Span> {
    let place = module.locations.position(location)?;
    let file = files[place.file.index()]?;
    let text = file.line(place.line)?;
    let start = file.line_range(place.line).start + text.len() - text.trim_start().len();
    Some(file.span(start..start + text.trim().len()))
}
