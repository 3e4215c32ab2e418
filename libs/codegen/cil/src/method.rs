//! One function as a method of CIL, and its text.

use ct_cil::asm::{Name, Writer};
use ct_cil::{Frame, MethodType, Type, Version};
use ct_ir::{FileId, Function, Location, Module};
use ct_source::text::echoed;
use ct_source::{SourceFile, Sources};
use index_vec::IndexVec;

use crate::code::{Fault, Item};
use crate::emit::emit;
use crate::locals::Locals;
use crate::select::Selector;
use crate::trees::Trees;
use crate::types::Types;

pub(crate) struct Method<'m> {
    function: &'m Function,
    locals: Vec<Type>,
    /// Version 1 declares no result.
    result: Option<Type>,
    items: Vec<Item<'m>>,
}

impl<'m> Method<'m> {
    pub fn compile(
        module: &'m Module,
        function: &'m Function,
        types: &'m Types,
        version: Version,
    ) -> Result<Self, Fault> {
        let location = function.location;
        if function.name.contains('\0') {
            return Err(Fault { location, reason: "a name cannot hold a zero byte".into() });
        }
        let selector = Selector::new(module, function, types, version);
        let trees = Trees::new(&selector);
        let locals = Locals::allocate(&selector, &trees);
        let most = most_locals(version);
        if locals.types.len() > most {
            let reason = format!("it has more than {most} values alive at once");
            return Err(Fault { location, reason });
        }
        let items = emit(&selector, &trees, &locals)?;
        let result = match version {
            Version::V1 => None,
            Version::V2 => types.get(function.signature.result),
        };
        Ok(Self { function, locals: locals.types, result, items })
    }

    pub fn write(&self, lines: &SourceLines<'m>, writer: &mut Writer<'m>) {
        let arg_count = self.function.signature.params.len();
        let ty = MethodType { locals: &self.locals, arg_count, result: self.result };
        writer.method(Name::Text(&self.function.name), ty, None);
        let mut location = Location::UNKNOWN;
        for item in &self.items {
            match item {
                Item::Label(number) => writer.label(*number),
                Item::Instruction(instruction) => {
                    if instruction.location != location {
                        location = instruction.location;
                        writer.position(lines.frames(location));
                    }
                    writer.instruction(instruction.opcode, instruction.operand);
                }
            }
        }
    }
}

fn most_locals(version: Version) -> usize {
    match version {
        Version::V1 => 256,
        Version::V2 => u16::MAX.into(),
    }
}

/// The source lines of a module, which the assembly carries for stack traces.
pub(crate) struct SourceLines<'m> {
    module: &'m Module,
    /// The text of each file that the module names, if it is at hand.
    files: IndexVec<FileId, Option<&'m SourceFile>>,
}

impl<'m> SourceLines<'m> {
    pub fn new(module: &'m Module, sources: &'m Sources) -> Self {
        let mut files = IndexVec::new();
        for name in module.locations.files() {
            files.push(sources.files().find(|file| file.name() == name));
        }
        Self { module, files }
    }

    /// The line of `location`, and then that of each inlined call around it.
    fn frames(&self, location: Location) -> impl Iterator<Item = Frame<'m>> {
        let module = self.module;
        module.locations.frames(location).map(move |position| {
            let text = self.files[position.file].and_then(|file| file.line(position.line));
            Frame {
                inlined: position.inlined.map(|call| module.string(call.callee)),
                file: module.locations.file_name(position.file),
                line: position.line,
                text: text.map_or("", echoed),
            }
        })
    }
}
