//! The CIL back end. For each function:
//!
//! 1. [`select`] gives each instruction a recipe of opcodes and operands;
//! 2. [`trees`] finds the values that can wait on the operand stack;
//! 3. [`slots`] packs the other values into locals;
//! 4. [`emit`] lays out the blocks, and turns block arguments into stores.

mod emit;
mod externals;
mod select;
mod slots;
mod trees;
mod twins;
mod types;

use ct_cil::asm::{Name, Operand, Writer};
use ct_cil::{Frame, MethodType, Version};
use ct_ir::{Function, Linkage, Location, Module};
use ct_source::text::{code, echoed};
use ct_source::{Diagnostic, SourceFile, Sources};

use crate::emit::Item;
pub use crate::externals::check_externals;
use crate::select::Selector;
use crate::slots::Slots;
use crate::trees::Trees;
pub use crate::twins::operation;
use crate::types::Types;

/// Assembly in the oldest version that can hold the module. `sources` supplies the text of lines.
pub fn generate(module: &Module, sources: &Sources) -> Result<String, Box<Diagnostic>> {
    let in_version = |version| generate_as(module, sources, version);
    in_version(Version::V1).or_else(|_| in_version(Version::V2))
}

fn generate_as(
    module: &Module,
    sources: &Sources,
    version: Version,
) -> Result<String, Box<Diagnostic>> {
    let types = Types::new(module, version).map_err(|why| refusal("this program", why))?;
    let files = source_files(module, sources);
    let mut writer = Writer::new(version, true, &types.declarations);
    // An operation of the IR takes about two instructions.
    writer.reserve(2 * module.functions.iter().map(Function::size).sum::<usize>());
    module.locations.files().take(1).for_each(|name| writer.file(name));
    for function in module.functions.iter().filter(|it| it.linkage != Linkage::External) {
        let failure = |why| refusal(&code(&function.name), why);
        let method = Method::compile(module, function, &types).map_err(failure)?;
        method.write(module, &files, &mut writer);
    }
    Ok(writer.finish())
}

fn refusal(what: &str, why: Unfit) -> Diagnostic {
    Diagnostic::unplaced(format!("{what} cannot be compiled to CIL: {why}"))
}

/// The text of each file that the module names, if it is at hand.
fn source_files<'s>(module: &Module, sources: &'s Sources) -> Vec<Option<&'s SourceFile>> {
    module.locations.files().map(|name| sources.files().find(|file| file.name() == name)).collect()
}

/// Why a function does not fit a version.
type Unfit = String;

struct Method<'m> {
    function: &'m Function,
    locals: Vec<ct_cil::Type>,
    result: Option<ct_cil::Type>,
    items: Vec<Item<'m>>,
}

impl<'m> Method<'m> {
    fn compile(
        module: &'m Module,
        function: &'m Function,
        types: &'m Types,
    ) -> Result<Self, Unfit> {
        let (signature, version) = (&function.signature, types.version);
        let result = types.result(signature.result)?;
        let is_untyped =
            |ty| matches!(ty, &(ct_ir::Type::Any | ct_ir::Type::I32 | ct_ir::Type::Str));
        if version == Version::V1
            && !signature.params.iter().chain([&signature.result]).all(is_untyped)
        {
            return Err("its signature needs types".into());
        }
        if function.name.contains('\0') {
            return Err("a name cannot hold a zero byte".into());
        }
        for block in &function.blocks {
            block.params.iter().try_for_each(|&param| types.of(function[param].ty).map(drop))?;
        }

        let selector = Selector::new(module, function, types);
        let trees = Trees::new(&selector)?;
        let slots = Slots::new(&selector, &trees);
        let most = if version == Version::V1 { 256 } else { usize::from(u16::MAX) };
        if slots.types.len() > most {
            return Err(format!("it has more than {most} values alive at once"));
        }
        let items = emit::emit(&selector, &trees, &slots)?;
        Ok(Self {
            function,
            locals: slots.types,
            result: result.filter(|_| version > Version::V1),
            items,
        })
    }

    fn write(&self, module: &'m Module, files: &[Option<&'m SourceFile>], writer: &mut Writer<'m>) {
        let arg_count = self.function.signature.params.len();
        let ty = MethodType { locals: &self.locals, arg_count, result: self.result };
        writer.method(Name::Text(&self.function.name), ty, None);
        let mut current = Location::UNKNOWN;
        for item in &self.items {
            match *item {
                Item::Label(number) => writer.label(number),
                Item::Code(opcode, operand, location) => {
                    if std::mem::replace(&mut current, location) != location {
                        writer.position(module.locations.frames(location).map(|place| {
                            Frame {
                                inlined: place.inlined.map(|call| module.string(call.callee)),
                                file: module.locations.file_name(place.file),
                                line: place.line,
                                text: files[place.file.index()]
                                    .and_then(|file| file.line(place.line))
                                    .map_or("", echoed),
                            }
                        }));
                    }
                    writer.instruction(opcode, operand);
                }
            }
        }
    }
}

/// An opcode with its operand.
type Code<'m> = (ct_cil::Opcode, Operand<'m>);
