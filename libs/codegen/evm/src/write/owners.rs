//! Says which function of the source each piece of code belongs to. With that, `ctas` can name the
//! largest functions of a program that is too large for a chain.

use ct_ir::{FunctionId, Location, Module, SourcePosition};
use ct_source::text::Quoted;

use crate::code::{Code, Immediate};
use crate::listing::{Item, Listing};
use crate::switch;

/// Alone on its line, this starts code that belongs to no function.
pub(super) const DIRECTIVE: &str = ".function";

/// The line of assembly that gives the following code to `owner`.
pub(super) fn directive(owner: Option<&str>) -> String {
    match owner {
        Some(name) => format!("{DIRECTIVE} {}\n", Quoted(name)),
        None => format!("{DIRECTIVE}\n"),
    }
}

/// The innermost function around `location` that the user wrote. `holder` has the code after inlining.
pub(super) fn owner(module: &Module, holder: FunctionId, location: Location) -> Option<&str> {
    for frame in module.locations.frames(location) {
        let Some(inlined) = frame.inlined else { break };
        let name = module.string(inlined.callee);
        if frame.line != SourcePosition::INTERNAL_LINE && is_source_name(name) {
            return Some(name);
        }
    }
    let name = module.functions[holder].name.as_str();
    is_source_name(name).then_some(name)
}

/// The compiler names its own functions as no program can: `abi:entry`, `store a string`.
fn is_source_name(name: &str) -> bool {
    !name.contains([' ', ':'])
}

/// At least the size of a function and its strings, unless it has inline assembly with macros.
pub(super) fn most_bytes(module: &Module, listing: &Listing) -> usize {
    let mut bytes = 0;
    for item in &listing.items {
        match item {
            Item::Code(code) => bytes += most_bytes_of(module, code),
            Item::Label { .. } => bytes += 1,
            _ => {}
        }
    }
    bytes
}

fn most_bytes_of(module: &Module, code: &Code) -> usize {
    /// `PUSH -1` and a blank make 33 bytes.
    const MOST_BYTES_PER_CHARACTER: usize = 5;
    match *code {
        Code::Asm(id) => MOST_BYTES_PER_CHARACTER * module.string(id).len(),
        Code::Push(Immediate::Text(id)) => switch::most_bytes(code) + module.string(id).len(),
        _ => switch::most_bytes(code),
    }
}
